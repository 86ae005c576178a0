namespace Sep2.Admin;

/// <summary>A publication, as the OpenAPI document describes it. <see cref="EnvelopeJsonReader"/> reads it.</summary>
internal sealed record EnvelopeBody
{
    public required DateTimeOffset Start { get; init; }

    public required long IntervalSeconds { get; init; }

    public required IReadOnlyList<EnvelopeSiteBody> Sites { get; init; }
}

/// <summary>A site is named by one of its two ids. Each list has a value for each interval, and null is no limit.</summary>
internal sealed record EnvelopeSiteBody(
    Id<Device>? Device,
    string? ConnectionPointId,
    IReadOnlyList<long?>? ExpLimW,
    IReadOnlyList<long?>? ImpLimW,
    IReadOnlyList<long?>? GenLimW,
    IReadOnlyList<long?>? LoadLimW
);
