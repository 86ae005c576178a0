namespace Sep2.Fleet;

/// <summary>A control or a schedule that has left memory. They sort by their end.</summary>
public abstract record PastRecord(DateTimeOffset End) : ArchivedRecord
{
    /// <summary>Finds it by its id.</summary>
    internal abstract PastName Name();
}

/// <param name="Origin">What the schedule that it carried out said of it.</param>
public sealed record PastControl(Control Control, ControlOrigin Origin, DateTimeOffset End) : PastRecord(End)
{
    internal const string Folder = "past/control/";

    public override string Path() => $"{Folder}{End.UtcTicks:x16}-{Control.Key}";

    internal override PastName Name() => new($"control/{Control.Id}", Control.Created.Sequence, Path());
}

public sealed record PastSchedule(Schedule Schedule, DateTimeOffset End) : PastRecord(End)
{
    internal const string Folder = "past/schedule/";

    public override string Path() => $"{Folder}{End.UtcTicks:x16}-{Schedule.Key}";

    internal override PastName Name() => new($"schedule/{Schedule.Id}", Schedule.Created.Sequence, Path());
}

/// <summary>An id is free again once its holder has left memory, so one id may have several of these.</summary>
public sealed record PastName(string Name, long Created, string Target) : ArchivedRecord
{
    public override string Path() => $"{FolderOf(Name)}{Created:x12}";

    internal static string FolderOf(string name) => $"past/name/{name}/";
}

/// <summary>What was measured while a control ran, noted while the raw readings were still there.</summary>
public sealed record PastMeasurement(Key Control, Key Device, Measured Measured) : ArchivedRecord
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
