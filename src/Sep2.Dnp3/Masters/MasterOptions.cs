namespace Sep2.Dnp3;

public sealed record MasterOptions
{
    public LinkOptions Link { get; init; } = new();

    /// <summary>How long each fragment of a response may take.</summary>
    public TimeSpan ResponseTimeout { get; init; } = TimeSpan.FromSeconds(15);

    /// <summary>
    /// Gets each fragment, solicited or not, before it is confirmed. It must not wait for the master. Without it,
    /// unsolicited events are not confirmed, and so stay in the outstation.
    /// </summary>
    public Action<Response>? OnFragment { get; init; }
}
