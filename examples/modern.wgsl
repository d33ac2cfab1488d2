// The shaders of `modern`: a scene of three boards, and an overlay.

struct Uniforms {
    // How far the boards are through one sway, from 0 to 1.
    progress: f32,
    // The window's width over its height.
    aspect: f32,
}

@group(0) @binding(0) var<uniform> uniforms: Uniforms;
@group(0) @binding(1) var board: texture_2d<f32>;
@group(0) @binding(2) var board_sampler: sampler;

struct Corner {
    @builtin(position) position: vec4f,
    @location(0) uv: vec2f,
    @location(1) tint: vec3f,
}

// The four corners of a triangle strip.
fn square(i: u32) -> vec2f {
    return vec2f(f32(i & 1u), f32(i >> 1u));
}

fn turned(point: vec2f, angle: f32) -> vec2f {
    return mat2x2f(cos(angle), sin(angle), -sin(angle), cos(angle)) * point;
}

// Each instance is a board that faces along one axis. They cut through each other, so no order of
// drawing looks right without a depth test.
@vertex fn scene_vertex(@builtin(vertex_index) i: u32, @builtin(instance_index) axis: u32) -> Corner {
    let uv = square(i);
    let flat = vec3f(uv * 2.0 - 1.0, 0.0);
    var placed = array(flat.xyz, flat.zxy, flat.yzx);
    var tints = array(vec3f(1.0, 0.3, 0.2), vec3f(0.3, 0.9, 0.3), vec3f(0.25, 0.45, 1.0));

    let point = placed[axis];
    // They only sway: lavapipe's anisotropic filter can take minutes over a board seen edge-on.
    let spun = turned(point.xz, radians(45.0 + 25.0 * sin(radians(360.0) * uniforms.progress)));
    let tilted = turned(vec2f(point.y, spun.y), 0.5);
    let distance = tilted.y + 5.0;
    let zoom = 2.8 * min(vec2f(1.0 / uniforms.aspect, 1.0), vec2f(1.0, uniforms.aspect));
    return Corner(vec4f(vec2f(spun.x, tilted.x) * zoom, distance - 1.0, distance), uv, tints[axis]);
}

@fragment fn scene_fragment(corner: Corner) -> @location(0) vec4f {
    return vec4f(textureSample(board, board_sampler, corner.uv).rgb * corner.tint, 1.0);
}

@vertex fn overlay_vertex(@builtin(vertex_index) i: u32) -> Corner {
    let uv = square(i);
    return Corner(vec4f(mix(vec2f(-0.9, 0.45), vec2f(0.9, 0.6), uv), 0.0, 1.0), uv, vec3f(1.0));
}

// A translucent progress bar.
@fragment fn overlay_fragment(corner: Corner) -> @location(0) vec4f {
    return vec4f(corner.tint, select(0.08, 0.5, corner.uv.x < uniforms.progress));
}
