struct Camera { position: vec3f, yaw: f32, pitch: f32, aspect: f32 }
struct Point { @builtin(position) position: vec4f, @location(0) color: vec3f }

var<immediate> camera: Camera;

const NEAR = 0.1;

fn turn(v: vec2f, angle: f32) -> vec2f {
    return vec2f(v.x * cos(angle) - v.y * sin(angle), v.x * sin(angle) + v.y * cos(angle));
}

// In the world, y is up, and a yaw of 0 looks along z.
@vertex fn vertex(@location(0) position: vec3f) -> Point {
    let offset = position - camera.position;
    let level = turn(offset.xz, camera.yaw);
    let tilted = turn(vec2f(offset.y, level.y), camera.pitch);
    let clip = vec4f(level.x / camera.aspect, -tilted.x, tilted.y - NEAR, tilted.y);
    let color = mix(vec3f(0.0, 0.3, 0.8), vec3f(0.9, 0.9, 0.4), position.y / 4.0 + 0.5);
    return Point(clip, color);
}

@fragment fn fragment(@location(0) color: vec3f) -> @location(0) vec4f {
    return vec4f(color, 1.0);
}
