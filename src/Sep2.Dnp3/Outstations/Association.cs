namespace Sep2.Dnp3;

/// <summary>What an outstation keeps for one master from one connection to the next.</summary>
internal sealed class Association(EventBuffer events)
{
    public EventBuffer Events => events;

    /// <summary>Null until a master has connected.</summary>
    public string? Master { get; set; }

    /// <summary>Null while the master is away.</summary>
    public Connection? Connection { get; set; }

    /// <summary>Holds until the master clears the indication.</summary>
    public bool HasRestarted { get; set; } = true;

    /// <summary>Whether the master has confirmed the null unsolicited response.</summary>
    public bool IsAnnounced { get; set; }

    public Classes UnsolicitedClasses { get; set; }

    public int UnsolicitedSequence { get; set; }

    /// <summary>It was opened while its master had a connection, which may still be in use.</summary>
    public bool IsSecond { get; set; }

    /// <summary>Its master has opened a second connection, and has not used this one since.</summary>
    public bool MayBeDead { get; set; }

    public Association Copy() =>
        new(events.Copy())
        {
            IsSecond = true,
            HasRestarted = HasRestarted,
            IsAnnounced = IsAnnounced,
            UnsolicitedClasses = UnsolicitedClasses,
            UnsolicitedSequence = UnsolicitedSequence,
        };
}
