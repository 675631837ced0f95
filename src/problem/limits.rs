use super::Error;

/// Methods keep a dense gradient per function, so these three bound their memory.
pub const MAX_VARIABLES: usize = 5_000;
pub const MAX_CONSTRAINTS: usize = 50_000;
const MAX_JACOBIAN: usize = 25_000_000;

/// For a method that keeps a gradient of each of so many constraints.
pub fn check_jacobian(variables: usize, constraints: usize) -> Result<(), Error> {
    if variables * constraints <= MAX_JACOBIAN {
        return Ok(());
    }
    Err(Error::new(format!(
        "{variables} variables times {constraints} constraints is more than the limit of {} million.",
        MAX_JACOBIAN / 1_000_000
    )))
}
