//! Formats that are known by their first bytes but not read, each with a way to convert it.

use super::{Buffer, Problem};

const HDF5: &str = r#"convert it: python -c "import h5py, numpy; numpy.save('out.npy', h5py.File('FILE')['DATASET'][:])""#;
const NETCDF: &str = r#"convert it: python -c "import xarray; xarray.open_dataset('FILE').to_dataframe().to_csv('out.csv')""#;
const RDS: &str = r#"convert it: Rscript -e 'write.csv(readRDS("FILE"), "out.csv")'"#;
const RDATA: &str = r#"convert it: Rscript -e 'write.csv(get(load("FILE")[1]), "out.csv")'"#;
const PICKLE: &str = r#"if you trust it, convert it: python -c "import pandas; pandas.DataFrame(pandas.read_pickle('FILE')).to_csv('out.csv')""#;
const SQLITE: &str = "convert it: sqlite3 -header -csv FILE 'select * from TABLE' > out.csv";
const EDR: &str = "convert it: gmx energy -f FILE -o out.xvg";
const MATLAB: &str = r#"convert it: python -c "import scipy.io, numpy; numpy.save('out.npy', scipy.io.loadmat('FILE')['NAME'])""#;
const GATLING: &str = r#"convert it: awk -F'\t' '$1 == "REQUEST" { for (i = NF; i > 2; i--) if ($i ~ /^(OK|KO)$/) { print $(i-1) - $(i-2); break } }' FILE > out.txt"#;
const GATLING_BINARY: &str =
    "it has no stable layout; export the requests with a Gatling log parser";

const FORMATS: [(&[u8], &str, &str); 17] = [
    (b"\x89HDF", "HDF5 (or NetCDF-4)", HDF5),
    (b"CDF\x01", "NetCDF", NETCDF),
    (b"CDF\x02", "NetCDF", NETCDF),
    (b"CDF\x05", "NetCDF", NETCDF),
    (b"X\n\0\0\0", "R's RDS format", RDS),
    (b"RDX2\n", "R's RData format", RDATA),
    (b"RDX3\n", "R's RData format", RDATA),
    (b"\x80\x02", "a Python pickle", PICKLE),
    (b"\x80\x03", "a Python pickle", PICKLE),
    (b"\x80\x04", "a Python pickle", PICKLE),
    (b"\x80\x05", "a Python pickle", PICKLE),
    (b"SQLite format 3", "an SQLite database", SQLITE),
    // The magic number −55555.
    (b"\xff\xff\x26\xfd", "a GROMACS .edr file", EDR),
    (b"MATLAB ", "a MATLAB file", MATLAB),
    (b"RUN\t", "a Gatling log", GATLING),
    (b"ASSERTION\t", "a Gatling log", GATLING),
    (b"\0\0\0\0\x063.1", "Gatling's binary log", GATLING_BINARY),
];

pub fn refuse(bytes: &mut Buffer) -> Result<(), Problem> {
    for (magic, what, remedy) in FORMATS {
        if bytes.starts_with(magic)? && !is_look_alike(magic, bytes)? {
            return Err(Problem::Unsupported { what, remedy });
        }
    }
    Ok(())
}

/// A table may have a column called RUN, or a title that opens with MATLAB.
fn is_look_alike(magic: &[u8], bytes: &mut Buffer) -> Result<bool, Problem> {
    Ok(match magic {
        b"MATLAB " => {
            !(bytes.starts_with(b"MATLAB 5.0 MAT")? || bytes.starts_with(b"MATLAB 7.3 MAT")?)
        }
        b"RUN\t" | b"ASSERTION\t" => {
            bytes.require(4096)?;
            let opening = &bytes.unread()[..bytes.unread().len().min(4096)];
            memchr::memmem::find(opening, b"\nUSER\t")
                .or(memchr::memmem::find(opening, b"\nREQUEST\t"))
                .is_none()
        }
        _ => false,
    })
}
