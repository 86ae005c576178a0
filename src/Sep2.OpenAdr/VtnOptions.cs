using Sep2.Stations;

namespace Sep2.OpenAdr;

/// <summary>A VTN whose events are orders for one group.</summary>
/// <param name="Vtn">Its name in the settings.</param>
public sealed record VtnOptions(string Vtn, Id<Group> Group, VtnAccess Access) : OrderSource(SourceOf(Vtn), Group)
{
    public TimeSpan PollPeriod { get; init; } = TimeSpan.FromMinutes(1);

    /// <summary>The names or ids of the programs to follow. None is all.</summary>
    public IReadOnlyList<string> Programs { get; init; } = [];

    public IReadOnlyList<TargetMapping> Targets { get; init; } = [];

    /// <summary>The control for each level of a <c>SIMPLE</c> payload.</summary>
    public IReadOnlyDictionary<int, ModeSet> Levels { get; init; } = new Dictionary<int, ModeSet>();

    /// <summary>A capacity limit is for the sum of an event's sites, and not for each of them.</summary>
    public bool SplitsLimits { get; init; }

    /// <summary>A negative set-point orders export. The standard has none.</summary>
    public bool TakesNegativeSetPoints { get; init; }

    /// <summary>Where the VTN reaches our webhook. Null asks for none.</summary>
    public Uri? CallbackUrl { get; init; }

    /// <summary>The longest that a report waits for readings that are still on their way.</summary>
    public TimeSpan ReportDelay { get; init; } = TimeSpan.FromMinutes(5);

    internal override string Kind => "VTN";

    /// <summary>What orders and the audit trail call a VTN. No station's name has a colon.</summary>
    internal static string SourceOf(string vtn) => $"openadr:{vtn}";
}

/// <summary>What one of a VTN's targets stands for. It names one of the three.</summary>
public sealed record TargetMapping(string Name, Id<Group>? Group, Tag? Tag, ConnectionPointId? ConnectionPoint);
