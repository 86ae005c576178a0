using System.Diagnostics.CodeAnalysis;
using System.Text.Json.Nodes;
using System.Text.Json.Serialization;

namespace Sep2.Admin;

internal record ControlBody
{
    public Id<Control>? Id { get; init; }

    public Id<Group>? Group { get; init; }

    public Id<Device>? Device { get; init; }

    public DateTimeOffset? Start { get; init; }

    public required long DurationSeconds { get; init; }

    public required ModesJson Modes { get; init; }

    public bool? Resume { get; init; }

    public string? Description { get; init; }

    public decimal? RampSeconds { get; init; }

    public int? RandomizeStartSeconds { get; init; }

    public int? RandomizeDurationSeconds { get; init; }

    public static ControlOrder Read(JsonNode? json, CurveIndex curves)
    {
        var given = StrictJson.Read<ControlBody>(json);
        return new(TimeSpan.FromSeconds(Math.Clamp(given.DurationSeconds, 0, uint.MaxValue)), given.Modes.Read(curves))
        {
            Id = given.Id,
            Group = given.Group,
            Device = given.Device,
            Start = given.Start,
            Resume = given.Resume ?? true,
            Description = given.Description,
            RampSeconds = given.RampSeconds,
            RandomizeStartSeconds = given.RandomizeStartSeconds,
            RandomizeDurationSeconds = given.RandomizeDurationSeconds,
            Request = Bodies.Digest(json),
        };
    }
}

internal record ControlView : ControlBody
{
    [SetsRequiredMembers]
    public ControlView(Control control, DateTimeOffset now)
    {
        (Id, Group, Device, Start, End) = (
            control.Id,
            control.Group?.Id,
            control.Device?.Id,
            control.Interval.Start,
            control.Interval.End
        );
        (DurationSeconds, Modes, Resume, Description) = (
            (long)control.Interval.Duration.TotalSeconds,
            ModesJson.Of(control.Modes),
            control.Resume,
            control.Description
        );
        (RampSeconds, RandomizeStartSeconds, RandomizeDurationSeconds) = (
            control.RampSeconds,
            control.RandomizeStartSeconds,
            control.RandomizeDurationSeconds
        );
        (Status, Created, Cancelled) = (control.StatusAt(now), control.Created.Time, control.Cancelled?.Time);
    }

    [JsonPropertyOrder(1)]
    public DateTimeOffset End { get; }

    [JsonPropertyOrder(1)]
    public ControlStatus Status { get; }

    [JsonPropertyOrder(1)]
    public DateTimeOffset Created { get; }

    [JsonPropertyOrder(1)]
    public DateTimeOffset? Cancelled { get; }
}
