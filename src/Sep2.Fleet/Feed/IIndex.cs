namespace Sep2.Fleet;

/// <summary>
/// One feature's records in memory, which are read without locks. Register an index as a singleton, and the
/// <see cref="StoreFeed"/> keeps it up to date.
/// </summary>
public interface IIndex
{
    /// <summary>
    /// Takes the index's own records from a commit. The first commit holds every live record. This runs on the store's
    /// writer, so it changes memory and does nothing else. Work that a commit sets off belongs in <see cref="StoreFeed.Applied"/>.
    /// </summary>
    void Apply(Commit commit);
}
