//! Times dispatches by the device's own clock, or by the host's where the device has none.

use std::time::Instant;

use wgpu::BufferUsages;

use super::context::Context;
use super::dispatch::Dispatch;
use crate::error::Result;

/// Runs the groups of dispatches in turn, and gives the seconds that each took.
pub fn timed(context: &Context, groups: &[&[&Dispatch]], points: usize) -> Result<Vec<f64>> {
    let count = 2 * groups.len();
    let stamps = context.device.features().contains(wgpu::Features::TIMESTAMP_QUERY).then(|| {
        let descriptor = wgpu::QuerySetDescriptor { label: None, ty: wgpu::QueryType::Timestamp, count: count as u32 };
        context.device.create_query_set(&descriptor)
    });
    let record = |encoder: &mut wgpu::CommandEncoder, index: usize| {
        let timestamp_writes = stamps.as_ref().map(|query_set| wgpu::ComputePassTimestampWrites {
            query_set,
            beginning_of_pass_write_index: Some(2 * index as u32),
            end_of_pass_write_index: Some(2 * index as u32 + 1),
        });
        let mut pass = encoder.begin_compute_pass(&wgpu::ComputePassDescriptor { label: None, timestamp_writes });
        groups[index].iter().for_each(|dispatch| dispatch.record(&mut pass, points));
    };
    context.flush()?;
    let Some(stamps) = &stamps else {
        let by_host = |index| {
            let (start, mut encoder) = (Instant::now(), context.encoder());
            record(&mut encoder, index);
            context.queue.submit([encoder.finish()]);
            context.flush().map(|()| start.elapsed().as_secs_f64())
        };
        return (0..groups.len()).map(by_host).collect();
    };
    let (start, mut encoder) = (Instant::now(), context.encoder());
    let ticks = context.buffer(count * size_of::<u64>(), BufferUsages::QUERY_RESOLVE | BufferUsages::COPY_SRC);
    (0..groups.len()).for_each(|index| record(&mut encoder, index));
    encoder.resolve_query_set(stamps, 0..count as u32, &ticks, 0);
    context.queue.submit([encoder.finish()]);
    let (ticks, tick) =
        (context.read::<u64>(&ticks, 0..count)?, 1e-9 * f64::from(context.queue.get_timestamp_period()));
    // Some drivers offer timestamps and leave them empty.
    if ticks[0] == ticks[count - 1] {
        return Ok(vec![start.elapsed().as_secs_f64() / groups.len() as f64; groups.len()]);
    }
    Ok(ticks.chunks(2).map(|ends| ends[1].saturating_sub(ends[0]) as f64 * tick).collect())
}
