namespace Sep2.Fleet;

/// <summary>A <see cref="Former{T}"/> value that its record no longer has room for. Exactly one of the values is set.</summary>
/// <param name="Owner">The device or the group.</param>
/// <param name="Property">The name of a <see cref="PastProperty{T}"/>.</param>
[StoredAs("pastValue")]
internal sealed record PastValue(Key Owner, string Property, Stamp Until) : ArchivedRecord
{
    public const string Folder = "former/";

    public ImmutableArray<Key>? Groups { get; init; }

    public ModeSet? Default { get; init; }

    public RegisteredLimits? Limits { get; init; }

    public DeviceSetup? Setup { get; init; }

    public Placement? Placement { get; init; }

    /// <summary>It is null, like all the others, where the device had not reported yet.</summary>
    public ReportedFacts.Abilities? Abilities { get; init; }

    public static string FolderOf(Key owner, string property) => $"{Folder}{owner}/{property}/";

    public override string Path() => $"{FolderOf(Owner, Property)}{Until.Time.UtcTicks:x16}-{Until.Sequence:x12}";

    /// <summary>It is as urgent as the change that drops it.</summary>
    public override Lane Lane() => Fleet.Lane.Routine;
}
