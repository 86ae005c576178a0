using System.Collections.Immutable;

namespace Sep2.Fleet;

/// <summary>Asks the loads of some categories to take less, or more, for a while. In 2030.5 it is an EndDeviceControl.</summary>
/// <param name="Categories">Each once, in order.</param>
[StoredAs("loadControl")]
public sealed record LoadControl(
    Key Key,
    Id<AddressedEvent> Id,
    Interval Interval,
    Reference<LoadProgram> Program,
    ImmutableArray<DeviceCategory> Categories,
    LoadActions Actions
) : AddressedEvent(Key, Id, Interval)
{
    public const string KindName = "loadControl";

    public LoadControlTerms Terms { get; init; } = new();

    /// <summary>In Unix seconds. Devices follow the newer of two, so it is later than that of each one that it may meet.</summary>
    public long CreationTime { get; init; }

    public override string Kind() => KindName;

    public override string ProgramName() => Program.Key.ToString();

    public DateTimeOffset EarliestStart() => Interval.Start.AddSeconds(Math.Min(0, Terms.RandomizeStartSeconds ?? 0));

    public override DateTimeOffset LatestEnd() =>
        Interval.End.AddSeconds(
            Math.Max(0, Terms.RandomizeStartSeconds ?? 0) + Math.Max(0, Terms.RandomizeDurationSeconds ?? 0)
        );
}

/// <summary>How devices are to take part in a load control.</summary>
public sealed record LoadControlTerms
{
    public string? Description { get; init; }

    /// <summary>The customer's contract has a penalty for opting out.</summary>
    public bool Mandatory { get; init; }

    /// <summary>It asks for more load, not less.</summary>
    public bool IncreasesLoad { get; init; }

    /// <summary>How long the customer may override it, and still count as having taken part.</summary>
    public int? OverrideSeconds { get; init; }

    /// <inheritdoc cref="Control.RandomizeStartSeconds"/>
    public int? RandomizeStartSeconds { get; init; }

    /// <inheritdoc cref="Control.RandomizeDurationSeconds"/>
    public int? RandomizeDurationSeconds { get; init; }

    internal void Validate()
    {
        Text.Validate(Description, "description");
        ControlBuilder.Randomization(RandomizeStartSeconds, "randomizeStartSeconds");
        ControlBuilder.Randomization(RandomizeDurationSeconds, "randomizeDurationSeconds");
        if (OverrideSeconds is < 0 or > ushort.MaxValue)
        {
            throw FleetException.Invalid("overrideSeconds", $"overrideSeconds is from 0 to {ushort.MaxValue}.");
        }
    }
}

public sealed class LoadControlIndex() : EventIndex<LoadControl>(LoadControl.KindName, "load control");
