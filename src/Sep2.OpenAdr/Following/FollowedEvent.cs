namespace Sep2.OpenAdr;

/// <summary>A stored event as the server understands it under its present settings.</summary>
internal sealed class FollowedEvent
{
    public FollowedEvent(VtnEvent record, VtnOptions options)
    {
        Record = record;
        var (json, program) = JsonOf(record.Latest);
        Name = json.TextOrNull("eventName");
        ProgramId = json.TextOrNull("programID");
        ProgramName = program.TextOrNull("programName");
        IsWanted =
            options.Programs.Count == 0 || options.Programs.Any(wanted => wanted == ProgramId || wanted == ProgramName);

        (Meaning, Refusal) = Understand(record.Latest, options, out var wire);
        Wire = wire;
        if (Refusal is not null && record.Accepted is { } accepted)
        {
            Meaning = Understand(accepted, options, out _).Meaning;
        }

        var isServed = Refusal is null && IsWanted && record.Withdrawn is null;
        Duties = isServed ? ReportDuty.Of(Meaning!, record.Received, record.Seed) : [];
    }

    public VtnEvent Record { get; }

    public string? Name { get; }

    public string? ProgramId { get; }

    public string? ProgramName { get; }

    /// <summary>Its program is one that the settings follow.</summary>
    public bool IsWanted { get; }

    /// <summary>The latest version, unless that cannot even be read.</summary>
    public WireEvent? Wire { get; }

    public IReadOnlyList<string> PayloadTypes =>
        field ??= [
            .. Wire?.Intervals.SelectMany(interval => interval.Payloads).Select(payload => payload.Type).Distinct()
                ?? [],
        ];

    public IReadOnlyList<string> Targets => field ??= [.. Wire?.Targets.Select(target => $"{target}") ?? []];

    /// <summary>Why the latest version is refused, or null.</summary>
    public string? Refusal { get; }

    /// <summary>Of the last version that was not refused, if there was one.</summary>
    public EventMeaning? Meaning { get; }

    /// <summary>The version that <see cref="Meaning"/> comes from.</summary>
    public EventVersion? Understood => Refusal is null ? Record.Latest : Record.Accepted;

    public IReadOnlyList<ReportDuty> Duties { get; }

    /// <summary>Whether it may have orders that have not ended.</summary>
    public bool IsLiveAt(DateTimeOffset now) =>
        IsWanted && Record.Withdrawn is null && Meaning?.Timing?.End > now.ToUnixTimeSeconds();

    private static (JsonElement Event, JsonElement Program) JsonOf(EventVersion version) =>
        (JsonFields.Parse(version.Content ?? "{}"), JsonFields.Parse(version.Program ?? "{}"));

    private (EventMeaning? Meaning, string? Refusal) Understand(
        EventVersion version,
        VtnOptions options,
        out WireEvent? wire
    )
    {
        wire = null;
        if (version.Content is null)
        {
            return (null, $"It is longer than {EventVersion.MaxLength} characters.");
        }

        try
        {
            var (json, program) = JsonOf(version);
            wire = EventReader.Read(json, program);
            return (new(wire, version.Now, Record.Seed, options), null);
        }
        catch (FormatException refusal)
        {
            return (null, refusal.Message);
        }
    }
}
