//! `sonicline adapters`.

use serde_json::json;

use super::console::Console;
use super::exit::Exit;
use super::report::{device_text, grouped};
use crate::backend::{self, AdapterReport, DeviceRequest};
use crate::error::Result;
use crate::workflow::bench;

#[derive(clap::Args)]
pub struct Args {
    #[command(flatten)]
    console: Console,
}

pub fn run(Args { console }: Args) -> Result<Exit> {
    let adapters = backend::adapters();
    let first_on_gpu = bench::first_side_on_gpu(&DeviceRequest::default())?;
    let side = first_on_gpu.unwrap_or(bench::LARGE_SIDE);
    let chosen = backend::resolve(&bench::automatic(&DeviceRequest::default(), [side; 2])?)?;
    if adapters.is_empty() {
        console.print("No GPU adapter was found. One needs a Vulkan, Metal or DirectX 12 driver.");
    }
    adapters.iter().for_each(|adapter| console.print(&text(adapter)));
    console.print(&match first_on_gpu {
        Some(side) => format!("--backend auto takes {} for a steady run from about {side}x{side} cells", chosen.name),
        None => format!("--backend auto takes {}", device_text(&chosen)),
    });
    console.print_json(&json!({
        "adapters": adapters,
        "auto": {
            "backend": chosen.backend.name(),
            "device": chosen.name,
            "reason": chosen.reason,
            "from_cells": first_on_gpu.map(|side| side * side),
        },
    }));
    Ok(Exit::Done)
}

fn text(adapter: &AdapterReport) -> String {
    let mebibytes = |bytes: u64| format!("{} MiB", grouped(bytes >> 20));
    let AdapterReport { index, name, kind, api, max_cells, .. } = adapter;
    let side = max_cells.isqrt();
    let hidden = if adapter.visible { "" } else { " (not granted by CUDA_VISIBLE_DEVICES or ROCR_VISIBLE_DEVICES)" };
    let told = |text: Option<&str>| text.filter(|text| !text.is_empty()).unwrap_or("not reported").to_owned();
    [
        format!("{index}: {name}{hidden}"),
        format!("   kind          {kind}, on {api}"),
        format!("   driver        {}", told(Some(&adapter.driver))),
        format!("   UUID          {}", told(adapter.uuid.as_deref())),
        format!("   precision     {}", if adapter.f64 { "f32 and f64" } else { "f32" }),
        format!("   memory        {}", adapter.memory_bytes.map_or("not reported".into(), mebibytes)),
        format!(
            "   limits        {} a binding, {} a buffer",
            mebibytes(adapter.binding_bytes),
            mebibytes(adapter.buffer_bytes)
        ),
        format!("   largest grid  {} cells in f32, or {side}x{side}", grouped(*max_cells)),
    ]
    .join("\n")
}
