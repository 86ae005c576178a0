namespace Sep2.OpenAdr;

/// <summary>An event of either version, as the VTN has written it.</summary>
/// <param name="Priority">A lower number wins.</param>
/// <param name="Duration">Cuts the intervals short, or repeats them.</param>
/// <param name="Descriptors">The event's own come before its program's.</param>
internal sealed record WireEvent(
    string? ProgramId,
    int? Priority,
    IReadOnlyList<WireTarget> Targets,
    WirePeriod Period,
    IsoDuration? Duration,
    IReadOnlyList<WireInterval> Intervals,
    IReadOnlyList<PayloadDescriptor> Descriptors,
    IReadOnlyList<ReportRequest> Reports
);

/// <param name="Type">Only 3.0 has one.</param>
internal readonly record struct WireTarget(string? Type, string Name)
{
    public const string VenName = "VEN_NAME";

    public override string ToString() => Type is null ? Name : $"{Type}={Name}";
}

/// <param name="Start">In Unix seconds. Null if it is absent or <paramref name="StartsAtOnce"/>.</param>
/// <param name="StartsAtOnce">The start is 0001-01-01, which means now, or straight after the interval before.</param>
internal readonly record struct WirePeriod(long? Start, bool StartsAtOnce, IsoDuration? Duration, long RandomizeSeconds)
{
    /// <summary>How the standard says that something is cancelled.</summary>
    public bool IsVoid => StartsAtOnce && Duration is { IsZero: true };
}

internal sealed record WireInterval(int Id, WirePeriod Period, IReadOnlyList<Payload> Payloads);

internal sealed record Payload(string Type, IReadOnlyList<JsonElement> Values);

internal sealed record PayloadDescriptor(string PayloadType, string? Units, string? Currency);

/// <summary>A <c>reportDescriptor</c>, with the standard's defaults.</summary>
internal sealed record ReportRequest(string PayloadType)
{
    public string? ReadingType { get; init; }

    public string? Units { get; init; }

    public IReadOnlyList<WireTarget> Targets { get; init; } = [];

    public bool Aggregate { get; init; }

    public int StartInterval { get; init; } = -1;

    public int NumIntervals { get; init; } = -1;

    public bool Historical { get; init; } = true;

    public int Frequency { get; init; } = -1;

    public int Repeat { get; init; } = 1;

    public string? ReportIntervals { get; init; }
}
