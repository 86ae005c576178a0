namespace Sep2.Fleet;

/// <summary>
/// Expires one feature's records. Register a rule as a service, and each run of <see cref="Retention"/> applies it. A
/// rule works in small commits, since a run may be stopped at any time.
/// </summary>
public interface IRetentionRule
{
    /// <summary>Takes what ended before a time out of memory. See <see cref="RetentionPolicy.InMemory"/>.</summary>
    /// <returns>How many records left memory.</returns>
    Task<long> RetireAsync(DateTimeOffset before, CancellationToken cancel);

    /// <summary>Deletes what ended before a time from the archive. See <see cref="RetentionPolicy.Evidence"/>.</summary>
    /// <returns>How many records were deleted.</returns>
    Task<long> ForgetAsync(DateTimeOffset before, CancellationToken cancel);
}
