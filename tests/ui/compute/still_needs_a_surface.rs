use vkstage::{Builder, PresentOptions, Ready, Result};

fn skip_the_surface() {
    Builder::new("app").select();
    Builder::new("app").build();
}

fn pass_for_windowed() -> Result<Ready> {
    Builder::new("app").compute_only()?.select()?.build()
}

fn present() -> Result<()> {
    let selected = Builder::new("app").compute_only()?.select()?;
    selected.clone().build_with_presenter(PresentOptions::new())?;
    selected.build()?.present_queue();
    Ok(())
}

fn main() {}
