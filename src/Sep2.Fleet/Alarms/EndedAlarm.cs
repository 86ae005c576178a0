namespace Sep2.Fleet;

/// <summary>
/// An alarm in the archive. It has a copy in each list by which it is looked up. A list is divided by how long its alarms
/// lasted, so that those which were open at some time are found without reading all that began before it.
/// </summary>
/// <param name="Groups">The groups in which its devices were listed when it ended.</param>
[StoredAs("endedAlarm")]
public sealed record EndedAlarm(Alarm Alarm, ImmutableArray<Key> Groups) : ArchivedRecord
{
    internal const string All = "all";

    /// <summary>The longest alarm of each division. They are part of the stored format.</summary>
    internal static readonly ImmutableArray<TimeSpan> Divisions =
    [
        TimeSpan.FromHours(1),
        TimeSpan.FromDays(1),
        TimeSpan.FromDays(32),
        TimeSpan.MaxValue,
    ];

    /// <summary>The list that this copy is in.</summary>
    public string List { get; init; } = All;

    /// <inheritdoc cref="OpenAlarm.IsRevised"/>
    public bool IsRevised { get; init; }

    public override string Path()
    {
        var duration = Alarm.Ended - Alarm.Since;
        return FolderOf(List, Divisions.Count(longest => longest < duration)) + Alarm.Id();
    }

    public override Lane Lane() => Fleet.Lane.Routine;

    public override StoredRecord? AsActivity() => List == All && !IsRevised ? this : null;

    public override Key? DeviceKey() => Alarm.Subject.Device?.Key;

    public override Id<Device>? DeviceId() => Alarm.Subject.Device?.Id;

    internal static string FolderOf(string list, int division) => $"ended-alarm/{list}/{division}/";

    internal static string ListOfName(string name) => ListOf($"name/{name}");

    internal static string ListOf(Id<Device> device) => ListOf($"device/{device}");

    internal static string? ListOf(AlarmSubject subject) =>
        subject switch
        {
            { Device: { } device } => ListOf(device.Id),
            { Gateway: { } gateway } => ListOf($"gateway/{gateway}"),
            _ => null,
        };

    internal void ArchiveIn(Change change) => Copies().ForEach(change.Archive);

    internal void DiscardIn(Change change) => Copies().ForEach(change.Discard);

    private static string ListOf(string text) => $"{Key.DerivedFrom(System.Text.Encoding.UTF8.GetBytes(text))}";

    private List<EndedAlarm> Copies() =>
        [
            .. new[] { All, ListOfName(Alarm.Name), ListOf(Alarm.Subject) }
                .OfType<string>()
                .Select(list => this with { List = list }),
        ];
}
