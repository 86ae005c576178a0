namespace Sep2.Admin;

internal record LoadProgramBody
{
    private const int DefaultPrimacy = 1;

    public Id<LoadProgram>? Id { get; init; }

    public string? Name { get; init; }

    /// <summary>Its members take part, with those of the groups below it. It never changes.</summary>
    public Id<Group>? Group { get; init; }

    /// <summary>In place of a group: every device takes part. It never changes.</summary>
    public bool? Fleet { get; init; }

    /// <summary>Where load controls of two programs conflict, devices follow the lower. The default is 1.</summary>
    public byte? Primacy { get; init; }

    /// <summary>Devices report the share of their load that they could shed whenever that moves by more than this.</summary>
    public decimal? AvailabilityThresholdPct { get; init; }

    /// <summary>Devices report the power that they could shed whenever that moves by more than this.</summary>
    public decimal? AvailabilityThresholdW { get; init; }

    /// <summary>The program with all that a user may change.</summary>
    public LoadProgram AppliedTo(LoadProgram program)
    {
        if ((Fleet == true) == (Group is not null))
        {
            throw FleetException.Invalid("group", "A load program names a group, or else has fleet: true.");
        }

        return program with
        {
            Name = Name,
            Primacy = Primacy ?? DefaultPrimacy,
            AvailabilityThresholdPct = AvailabilityThresholdPct,
            AvailabilityThresholdW = AvailabilityThresholdW,
        };
    }
}

[AlwaysShown(nameof(Primacy))]
internal sealed record LoadProgramView : LoadProgramBody
{
    public LoadProgramView(LoadProgram program)
    {
        Id = program.Id;
        Name = program.Name;
        Group = program.Group?.Id;
        Fleet = program.Group is null ? true : null;
        Primacy = program.Primacy;
        AvailabilityThresholdPct = program.AvailabilityThresholdPct;
        AvailabilityThresholdW = program.AvailabilityThresholdW;
    }
}
