//! Which device a job takes, and the report on a GPU.

use crate::support::{Scratch, number};

/// With Vulkan's loader told to log, so that standard error shows whether it was loaded.
#[cfg(target_os = "linux")]
fn remarks(scratch: &Scratch, arguments: &str) -> String {
    let mut command = scratch.command(&format!("{arguments} --threads 1"));
    let output = command.env("VK_LOADER_DEBUG", "driver").output().unwrap();
    String::from_utf8(output.stderr).unwrap()
}

#[cfg(target_os = "linux")]
#[test]
#[ignore = "needs a GPU adapter"]
fn gpu_drivers_are_not_loaded_for_small_jobs() {
    let scratch = Scratch::new();
    assert!(remarks(&scratch, "run bump --cells 24x8 --set output.files=[] --backend gpu").contains("DRIVER"));
    for job in [
        "run bump --cells 24x8 --set output.files=[]",
        "run vortex --cells 16x16 --set output.files=[]",
        "polar naca0012 --cells 32x32 --mach 0.5 --alpha 0,1",
        "refine naca0012 --cells 64x64 --mach 0.5 --levels 3",
    ] {
        let text = remarks(&scratch, job);
        assert!(text.contains("on cpu") && text.contains("no sooner on a GPU") && !text.contains("DRIVER"), "{text}");
    }
}

#[test]
#[ignore = "needs a GPU adapter"]
fn gpu_and_cpu_go_on_with_each_others_polar() {
    let scratch = Scratch::new();
    for (alphas, backend, taken) in [("0", "gpu", "gpu"), ("0,1", "auto", "cpu"), ("0,1,2", "gpu", "gpu")] {
        let options = format!("--alpha {alphas} --backend {backend} --set stop.orders=3 --threads 1");
        let polar = scratch.json(&format!("polar naca0012 --cells 16x16 --mach 0.5 --out polar {options}"));
        assert!(polar["backend"] == taken && number(&polar, "solved") == 1.0, "{polar}");
    }
    assert_eq!(scratch.read("polar/polar.csv").matches(",converged").count(), 3);
}

#[test]
#[ignore = "needs a GPU adapter"]
fn gpu_report_keeps_start_up_solve_and_output_apart() {
    let scratch = Scratch::new();
    scratch.write("card.md", "# sonicline GPU report\n\nAn earlier one.");
    let outcome = scratch.json("bench --report card.md --cells 32x16 --threads 1");
    let (page, adapter) = (scratch.read("card.md"), &scratch.json("adapters")["adapters"][0]);
    for part in
        ["| Instance | Device | Compilation |", "| Solve | Estimate | Output |", "| Kernel |", " passed, 0 failed"]
    {
        assert!(page.contains(part), "no {part} in {page}");
    }
    for job in ["bump", "naca0012-turbulent", "naca0012-vj, polar of 8 angles", "double-mach"] {
        let section = page.split("### ").find(|section| section.starts_with(job)).unwrap();
        assert!(section.contains("| 32×16 | cpu f32") && section.contains("| 32×16 | gpu f32"), "{section}");
    }
    assert!(page.contains(adapter["driver"].as_str().unwrap()) && !page.contains("GPU-"), "{page}");
    assert_eq!(page.contains("say nothing about a real GPU"), adapter["kind"] == "software");
    assert!(outcome["passed"] == true && outcome["gpu_wins_from"].is_null());
    assert_eq!(scratch.path("").read_dir().unwrap().count(), 1);
    assert!(adapter["api"] != "Vulkan" || adapter["uuid"].as_str().unwrap().len() == 40, "{adapter}");
}

#[cfg(target_os = "linux")]
#[test]
fn a_damaged_record_of_times_is_ignored_with_the_reason() {
    let scratch = Scratch::new();
    std::fs::create_dir(scratch.path("sonicline")).unwrap();
    scratch.write("sonicline/crossovers.json", "[{\"adapter\":");
    let mut command = scratch.command("run bump --cells 24x8 --set output.files=[]");
    let run = command.env("XDG_CACHE_HOME", scratch.path("")).assert().success();
    let said = String::from_utf8_lossy(&run.get_output().stderr);
    assert!(said.contains("on cpu") && said.contains("crossovers.json is ignored: EOF"), "{said}");
}

#[test]
fn a_report_replaces_no_other_file() {
    let scratch = Scratch::new();
    scratch.write("notes.md", "mine");
    for path in ["notes.md", ".", "notes.md/card.md"] {
        assert!(scratch.failure(&format!("bench --report {path}"), 2).contains("Name another file"));
    }
    assert!(scratch.failure("bench --report card.md --cells 0", 2).contains("--cells"));
    assert_eq!(scratch.read("notes.md"), "mine");
}
