namespace Sep2.Dnp3;

/// <summary>The application layer of one role. Its connection calls it under a lock.</summary>
internal interface ISession
{
    /// <param name="destination">Our own address, or that of a broadcast.</param>
    void Receive(ReadOnlySpan<byte> fragment, LinkAddress destination, TimeSpan now);

    /// <summary>Runs before each transmission, and returns when it is next needed.</summary>
    TimeSpan Tick(TimeSpan now);
}
