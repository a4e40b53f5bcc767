// Copies blst's headers out of cargo's download folder, to where CMake expects them.
use std::{env, fs, io, path::PathBuf};

fn folder(variable: &str) -> PathBuf {
    env::var_os(variable)
        .unwrap_or_else(|| panic!("{variable} is not set"))
        .into()
}

fn main() -> io::Result<()> {
    println!("cargo:rerun-if-env-changed=FNF_BLST_INCLUDE_DIR");
    let (from, to) = (folder("DEP_BLST_BINDINGS"), folder("FNF_BLST_INCLUDE_DIR"));
    fs::create_dir_all(&to)?;
    for header in ["blst.h", "blst_aux.h"] {
        fs::copy(from.join(header), to.join(header))?;
    }
    Ok(())
}
