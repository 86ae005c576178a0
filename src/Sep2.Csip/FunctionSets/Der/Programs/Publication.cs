namespace Sep2.Csip;

/// <summary>A device's programs as they are served, for as long as no status changes.</summary>
/// <param name="Programs">In the order of a DERProgramList.</param>
internal sealed record Publication(Interval Valid, PublishedProgram[] Programs)
{
    /// <summary>The revisions of the device's series that it shows.</summary>
    public IReadOnlyList<OrderSeries> Series { get; init; } = [];

    /// <param name="events">With those that are not listed now.</param>
    /// <param name="defaults">By the key of their program.</param>
    /// <param name="within">It is valid for no longer than this.</param>
    public static Publication Of(
        List<(Key Program, ControlEvent Event)> events,
        Dictionary<Key, ModeSet> defaults,
        DevicePrograms programs,
        Interval within,
        DateTimeOffset now
    )
    {
        var byProgram = events.ToLookup(item => item.Program, item => item.Event);
        var current = programs.Current.Select(program => new PublishedProgram(
            program,
            new EventList<ControlEvent>(byProgram[program.Key], now)
        )
        {
            Default = defaults.GetValueOrDefault(program.Key, ModeSet.Empty),
            HasDefault = defaults.ContainsKey(program.Key),
            Sequence = programs.Current.Max(any => any.Group?.Changed.Sequence ?? 0),
        });

        // A program that the device has left stays, without its default, while it has events to call off.
        var former = programs
            .EverAssigned.Where(group =>
                byProgram.Contains(group.Key) && programs.Current.All(program => program.Key != group.Key)
            )
            .Select(group => new PublishedProgram(
                new(group, group.Placement.Primacy, ModeSet.Empty),
                new EventList<ControlEvent>(byProgram[group.Key], now)
            ))
            .Where(program => program.Events.Count > 0);
        var inListOrder = current
            .Concat(former)
            .OrderBy(program => (program.Primacy, program.Group is not null))
            .ThenByDescending(program => program.Key);
        return new(EventListing.ValidityOf(events.Select(item => item.Event), now).Clip(within), [.. inListOrder]);
    }

    /// <summary>This publication with further events.</summary>
    public Publication With(
        List<(Key Program, ControlEvent Event)> further,
        DevicePrograms programs,
        Interval within,
        DateTimeOffset now
    ) =>
        Of(
            [
                .. Programs.SelectMany(program => program.Events.Select(published => (program.Key, published))),
                .. further,
            ],
            Programs
                .Where(program => program.HasDefault)
                .ToDictionary(program => program.Key, program => program.Default),
            programs,
            Valid.Clip(within),
            now
        );

    public PublishedProgram? Find(Key key)
    {
        foreach (var program in Programs)
        {
            if (program.Key == key)
            {
                return program;
            }
        }

        return null;
    }
}
