namespace Sep2.Iec104;

public sealed record ControllingOptions
{
    public LinkOptions Link { get; init; } = new();

    public byte Originator { get; init; }

    /// <summary>The wait for a confirmation or for the answer to a read, counted from the call.</summary>
    public TimeSpan ConfirmationTimeout { get; init; } = TimeSpan.FromSeconds(15);

    /// <summary>The wait for a termination, counted from the confirmation.</summary>
    public TimeSpan TerminationTimeout { get; init; } = TimeSpan.FromSeconds(60);

    /// <summary>The most objects that one interrogation may return. Beyond it the call fails; the stream still has them.</summary>
    public int InterrogationLimit { get; init; } = 100_000;

    /// <summary>Every fault of these options; empty if there is none.</summary>
    public IEnumerable<string> Faults() =>
        LinkOptions.IsTimeout(ConfirmationTimeout) && LinkOptions.IsTimeout(TerminationTimeout)
            ? Link.Faults()
            : Link.Faults()
                .Append("The confirmation and termination timeouts must be above zero and at most 48 hours.");
}
