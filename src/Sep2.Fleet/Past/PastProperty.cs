namespace Sep2.Fleet;

/// <summary>The properties whose former values make up the past. Their names are in the store.</summary>
internal static class PastProperty
{
    public static PastProperty<ImmutableArray<Key>> Groups { get; } =
        new("groups", (row, groups) => row with { Groups = groups }, row => row.Groups ?? []);

    public static PastProperty<ModeSet> Default { get; } =
        new("default", (row, modes) => row with { Default = modes }, row => row.Default!);

    public static PastProperty<RegisteredLimits> Limits { get; } =
        new("limits", (row, limits) => row with { Limits = limits }, row => row.Limits!);

    public static PastProperty<DeviceSetup> Setup { get; } =
        new("setup", (row, setup) => row with { Setup = setup }, row => row.Setup!);

    public static PastProperty<Placement> Placement { get; } =
        new("placement", (row, placement) => row with { Placement = placement }, row => row.Placement!);

    private static PastProperty<ReportedFacts.Abilities?> Capability { get; } = Abilities("capability");

    private static PastProperty<ReportedFacts.Abilities?> Settings { get; } = Abilities("settings");

    public static PastProperty<ReportedFacts.Abilities?> Of(DeviceReport report) =>
        report.Topic == ReportTopic.Capability ? Capability : Settings;

    private static PastProperty<ReportedFacts.Abilities?> Abilities(string name) =>
        new(name, (row, abilities) => row with { Abilities = abilities }, row => row.Abilities);
}

/// <summary>Moves the former values of one property between their record and the archive.</summary>
internal sealed class PastProperty<T>(string name, Func<PastValue, T, PastValue> write, Func<PastValue, T> read)
{
    /// <summary>Archives the values that a record had, and that its successor has dropped.</summary>
    public void ArchiveDropped(
        Change change,
        Key owner,
        ImmutableArray<Former<T>> before,
        ImmutableArray<Former<T>> after
    )
    {
        if (!before.IsFull() || !after.IsFull())
        {
            return;
        }

        foreach (var dropped in before.TakeWhile(former => former.Until != after[0].Until))
        {
            change.Archive(write(new(owner, name, dropped.Until), dropped.Value));
        }
    }

    /// <summary>A record's former values, with the archived ones that held in the window. It is right only within that.</summary>
    public async ValueTask<ImmutableArray<Former<T>>> CompleteAsync(
        IFleetStore store,
        Key owner,
        ImmutableArray<Former<T>> kept,
        Interval window
    )
    {
        var from = window.Start.WholeSeconds();
        if (!kept.IsFull() || kept[0].Until.Time < from)
        {
            return kept;
        }

        var archived = new List<Former<T>>();
        var query = new ArchiveQuery(PastValue.FolderOf(owner, name)) { After = $"{from.UtcTicks:x16}" };
        await foreach (var row in store.ReadAllAsync<PastValue>(query, firstPage: 4))
        {
            // The record may have dropped further values since it was read.
            if (row.Until.Sequence < kept[0].Until.Sequence)
            {
                archived.Add(new(read(row), row.Until));
            }

            if (row.Until.Time.WholeSeconds() > window.End)
            {
                break;
            }
        }

        return [.. archived.OrderBy(former => former.Until.Sequence), .. kept];
    }
}
