using System.Diagnostics.CodeAnalysis;
using System.Text.Json.Nodes;
using System.Text.Json.Serialization;

namespace Sep2.Admin;

internal record LoadControlBody : EventBody
{
    public required Id<LoadProgram> Program { get; init; }

    /// <summary>The kinds of equipment that are to follow it. The default is every kind of load.</summary>
    public IReadOnlyList<DeviceCategory>? Categories { get; init; }

    public required LoadActions Actions { get; init; }

    /// <summary>It asks for more load, not less.</summary>
    public bool? IncreasesLoad { get; init; }

    /// <summary>Devices tell their customers that opting out has a penalty.</summary>
    public bool? Mandatory { get; init; }

    /// <summary>How long a customer may override it, and still count as having taken part.</summary>
    public int? OverrideSeconds { get; init; }

    public int? RandomizeStartSeconds { get; init; }

    public int? RandomizeDurationSeconds { get; init; }

    public string? Description { get; init; }

    public LoadControlRequest ToRequest(JsonNode? json) =>
        new(ToEventRequest(json), Program, Actions)
        {
            Categories = Categories,
            Terms = new()
            {
                Description = Description,
                Mandatory = Mandatory ?? false,
                IncreasesLoad = IncreasesLoad ?? false,
                OverrideSeconds = OverrideSeconds,
                RandomizeStartSeconds = RandomizeStartSeconds,
                RandomizeDurationSeconds = RandomizeDurationSeconds,
            },
        };
}

[AlwaysShown(nameof(Start), nameof(Categories))]
internal sealed record LoadControlView : LoadControlBody
{
    [SetsRequiredMembers]
    public LoadControlView(LoadControl control, DateTimeOffset now)
    {
        Id = control.Id;
        Device = control.Device?.Id;
        Start = control.Interval.Start;
        DurationSeconds = (long)control.Interval.Duration.TotalSeconds;
        End = control.Interval.End;
        Status = control.StatusAt(now);
        Created = control.Created.Time;
        Cancelled = control.Cancelled?.Time;
        Program = control.Program.Id;
        Group = control.Group?.Id;
        Categories = control.Categories;
        Actions = control.Actions;
        IncreasesLoad = control.Terms.IncreasesLoad ? true : null;
        Mandatory = control.Terms.Mandatory ? true : null;
        OverrideSeconds = control.Terms.OverrideSeconds;
        RandomizeStartSeconds = control.Terms.RandomizeStartSeconds;
        RandomizeDurationSeconds = control.Terms.RandomizeDurationSeconds;
        Description = control.Terms.Description;
    }

    /// <summary>That of its program. Absent if that is for the whole fleet.</summary>
    [JsonPropertyOrder(1)]
    public Id<Group>? Group { get; }

    [JsonPropertyOrder(1)]
    public DateTimeOffset End { get; }

    [JsonPropertyOrder(1)]
    public ControlStatus Status { get; }

    [JsonPropertyOrder(1)]
    public DateTimeOffset Created { get; }

    [JsonPropertyOrder(1)]
    public DateTimeOffset? Cancelled { get; }
}
