namespace Sep2.OpenAdr;

/// <summary>An event that has orders to come, with the devices that it reaches. Planning notes here what becomes of it.</summary>
internal sealed class LiveEvent(FollowedEvent followed, EventMeaning meaning, Selection selection)
{
    public static IComparer<LiveEvent> NewestFirst { get; } =
        Comparer<LiveEvent>.Create(
            (one, other) =>
                other.Followed.Record.Received.CompareTo(one.Followed.Record.Received) is not 0 and var byArrival
                    ? byArrival
                    : string.CompareOrdinal(other.Age, one.Age)
        );

    public FollowedEvent Followed => followed;

    public EventMeaning Meaning => meaning;

    public Selection Selection => selection;

    /// <summary>An event without a priority ranks below all that have one.</summary>
    public long Priority => meaning.Wire.Priority ?? long.MaxValue;

    /// <summary>Why it cannot be carried out in full on the fleet as it stands, although it is understood.</summary>
    public string? Refusal =>
        meaning.Signals.Contains(Signal.SetPoint) && selection.IsLoose
            ? "A set-point is for a group or for one site, but its targets choose several sites. Map the target to a group."
            : null;

    /// <summary>It is refused, so only the limits of its last version that was understood go on.</summary>
    public bool OnlyRestrains => followed.Refusal is not null || Refusal is not null;

    /// <summary>Another event wins in some of its time, on some of its sites.</summary>
    public bool GivesWay { get; set; }

    /// <summary>The sites that have no mode for one of its limits.</summary>
    public HashSet<DeviceEntry> Unsupported { get; } = [];

    // Events that came in one poll are told apart by the VTN's own stamp.
    private string Age => $"{followed.Record.Created}\n{followed.Record.Id}";

    public bool Has(Signal signal) =>
        meaning.Signals.Contains(signal)
        && (!OnlyRestrains || signal is Signal.ImportLimit or Signal.ExportLimit or Signal.Level);
}
