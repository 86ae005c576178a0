namespace Sep2.Iec104;

public sealed record ControlledOptions
{
    public LinkOptions Link { get; init; } = new();

    /// <summary>The group that the connection belongs to. Events are then sent through the group.</summary>
    public RedundancyGroup? Group { get; init; }

    /// <summary>Refuses commands, clock synchronisation, and freezing or resetting counters.</summary>
    public bool ReadOnly { get; init; }

    /// <summary>Refuses an execution that was not selected. Bitstring commands have no select bit and are exempt.</summary>
    public bool RequireSelect { get; init; }

    public TimeSpan SelectTimeout { get; init; } = TimeSpan.FromSeconds(10);

    /// <summary>How far a command's time tag may be from our clock, either way, and how long any command may wait for the handler.</summary>
    public TimeSpan MaxCommandAge { get; init; } = TimeSpan.FromSeconds(10);

    /// <summary>Hears of each negative reply and its reason, which the wire cannot carry.</summary>
    public Action<RefusedRequest>? OnRefused { get; init; }

    /// <summary>Every fault of these options; empty if there is none.</summary>
    public IEnumerable<string> Faults() =>
        LinkOptions.IsTimeout(SelectTimeout) && LinkOptions.IsTimeout(MaxCommandAge)
            ? Link.Faults()
            : Link.Faults()
                .Append("The select timeout and the greatest command age must be above zero and at most 48 hours.");
}

/// <param name="Address">Null where the request's type is unknown.</param>
public sealed record RefusedRequest(
    TypeId Type,
    CommonAddress Station,
    ObjectAddress? Address,
    Refusal Refusal,
    string Reason
);
