namespace Sep2.Fleet;

/// <summary>A control or a schedule that has left memory, or a deleted device or group. They sort by their end.</summary>
public abstract record PastRecord(DateTimeOffset End) : ArchivedRecord
{
    /// <summary>The names by which it is found.</summary>
    internal abstract IEnumerable<PastName> Names();

    internal void ArchiveIn(Change change)
    {
        change.Archive(this);
        foreach (var name in Names())
        {
            change.Archive(name);
        }
    }
}

/// <param name="Origin">What the schedule that it carried out said of it.</param>
[StoredAs("pastControl")]
public sealed record PastControl(Control Control, ControlOrigin Origin, DateTimeOffset End) : PastRecord(End)
{
    internal const string Folder = "past/control/";

    public override string Path() => $"{Folder}{End.UtcTicks:x16}-{Control.Key}";

    internal override IEnumerable<PastName> Names() => [new($"control/{Control.Id}", Control.Created.Sequence, Path())];
}

[StoredAs("pastSchedule")]
internal sealed record PastSchedule(Schedule Schedule, DateTimeOffset End) : PastRecord(End)
{
    internal const string Folder = "past/schedule/";

    public override string Path() => $"{Folder}{End.UtcTicks:x16}-{Schedule.Key}";

    internal static string NameOf(Id<Schedule> id) => $"schedule/{id}";

    /// <summary>The history of a share names its schedule by the key.</summary>
    internal static string NameOf(Key schedule) => $"schedule-key/{schedule}";

    internal override IEnumerable<PastName> Names() =>
        [
            new(NameOf(Schedule.Id), Schedule.Created.Sequence, Path()),
            new(NameOf(Schedule.Key), Schedule.Created.Sequence, Path()),
        ];
}

/// <summary>An id is free again once its holder has left memory, so one id may have several of these.</summary>
[StoredAs("pastName")]
internal sealed record PastName(string Name, long Created, string Target) : ArchivedRecord
{
    public override string Path() => $"{FolderOf(Name)}{Created:x12}";

    internal static string FolderOf(string name) => $"past/name/{name}/";
}

internal static class PastNames
{
    /// <summary>The newest record that has had the name.</summary>
    public static async Task<ArchivedRecord?> FindPastAsync(this IFleetStore store, string name) =>
        await store.ReadArchiveAsync(new(PastName.FolderOf(name)) { Descending = true, Limit = 1 }) is [PastName newest]
            ? await store.FindArchivedAsync(newest.Target)
            : null;

    /// <summary>Every record that has had the name, newest first.</summary>
    public static async Task<List<T>> FindAllPastAsync<T>(this IFleetStore store, string name)
        where T : PastRecord
    {
        var holders = new List<T>();
        await foreach (var found in store.ReadAllAsync<PastName>(new(PastName.FolderOf(name))))
        {
            if (await store.FindArchivedAsync(found.Target) is T holder)
            {
                holders.Insert(0, holder);
            }
        }

        return holders;
    }
}

/// <summary>What was measured while a control ran. See <see cref="Format1Measurements"/>.</summary>
[StoredAs("pastMeasurement")]
internal sealed record PastMeasurement(Key Control, Key Device, Measured Measured) : ArchivedRecord
{
    public override string Path() => $"{FolderOf(Control)}{Device}";

    internal static string FolderOf(Key control) => $"past/measured/{control}/";
}

/// <summary>Who ordered a control, and why.</summary>
public sealed record ControlOrigin(Id<Schedule>? Schedule, string? OrderedBy, string? Reason)
{
    internal static ControlOrigin Of(Control control, Schedule? schedule) =>
        new(schedule?.Id, schedule?.OrderedBy ?? control.OrderedBy, schedule?.Description ?? control.Description);
}
