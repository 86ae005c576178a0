namespace Sep2.Fleet;

/// <summary>A control or a default, as it competes on one device during one interval.</summary>
public sealed class Order(ModeSet modes, Interval interval, Rank rank)
{
    public ModeSet Modes => modes;

    /// <summary>When it is in force, if nothing overrides it.</summary>
    public Interval Interval => interval;

    public Rank Rank => rank;

    public OrderKind Kind { get; init; }

    /// <summary>Whether its limits add to those of the winning control, in place of competing with them.</summary>
    public bool IsIndependent => Kind is OrderKind.StationLimit or OrderKind.Envelope;

    public Resumption Resumption { get; init; }

    /// <summary>An override that was over by this time does not end an order that does not resume.</summary>
    public DateTimeOffset KnownSince { get; init; }

    /// <summary>Null for a default.</summary>
    public Control? Control { get; init; }

    /// <summary>The key of the program that it comes from.</summary>
    public Key Program { get; init; }

    /// <param name="position">The program's place among the device's, best first.</param>
    public static Order OfDefault(ModeSet modes, Key program = default, byte primacy = 0, int position = 0) =>
        new(modes, Interval.Always, Rank.OfDefault(primacy, position)) { Kind = OrderKind.Default, Program = program };

    /// <summary>The same order, but in force for another time.</summary>
    internal Order During(Interval time) =>
        new(modes, time, rank)
        {
            Kind = Kind,
            Resumption = Resumption,
            KnownSince = KnownSince,
            Control = Control,
            Program = Program,
        };
}

public enum OrderKind
{
    /// <summary>An ordinary control. It competes by its rank.</summary>
    Control,

    /// <summary>A program's default control.</summary>
    Default,

    /// <summary>A member's part of a group's set-point. It is a set-point even where it is given as a limit.</summary>
    Share,

    /// <summary>A station's limit or switch, which adds to those of other sources.</summary>
    StationLimit,

    /// <summary>An interval of a site's envelope. It adds to other limits, and nothing lifts it.</summary>
    Envelope,

    /// <summary>A limit or off-switch that nothing overrides.</summary>
    Binding,
}

/// <summary>Whether an order gets a mode back when the override of it has ended.</summary>
public enum Resumption
{
    Always,
    Never,

    /// <summary>
    /// As in a 2030.5 client before 2023: an order that has lost to the same mode is over. The server does not know
    /// which other modes exclude each other in the device, so it sends nothing to resume with after those.
    /// </summary>
    AfterOtherModes,
}
