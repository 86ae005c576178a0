using System.Text.Json.Nodes;

namespace Sep2.Admin;

internal record ControlBody
{
    public Id<Control>? Id { get; init; }

    public Id<Group>? Group { get; init; }

    public Id<Device>? Device { get; init; }

    /// <summary>In place of a group and a device: every device, also one in no group or registered later.</summary>
    public bool? Fleet { get; init; }

    /// <summary>Nothing overrides it. It takes only limits, and connect or energize as false.</summary>
    public bool? Binding { get; init; }

    /// <summary>A device whose lawful minimum is higher gets that, in place of the order being refused.</summary>
    public bool? KeepMinimum { get; init; }

    public DateTimeOffset? Start { get; init; }

    public required long DurationSeconds { get; init; }

    public required ModesJson Modes { get; init; }

    public bool? Resume { get; init; }

    public string? Description { get; init; }

    public decimal? RampSeconds { get; init; }

    public int? RandomizeStartSeconds { get; init; }

    public int? RandomizeDurationSeconds { get; init; }

    public static ControlRequest Read(JsonNode? json, CurveIndex curves)
    {
        var given = StrictJson.Read<ControlBody>(json);
        return new(TimeSpan.FromSeconds(Math.Clamp(given.DurationSeconds, 0, uint.MaxValue)), given.Modes.Read(curves))
        {
            Id = given.Id,
            Group = given.Group,
            Device = given.Device,
            Fleet = given.Fleet ?? false,
            Binding = given.Binding ?? false,
            KeepMinimum = given.KeepMinimum ?? false,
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
