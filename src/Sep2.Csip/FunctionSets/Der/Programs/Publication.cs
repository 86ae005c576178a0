namespace Sep2.Csip;

/// <summary>A device's programs as they are served, for as long as no status changes.</summary>
/// <param name="Programs">In the order of a DERProgramList.</param>
internal sealed record Publication(Interval Valid, PublishedProgram[] Programs)
{
    private static readonly Comparer<byte[]> ByBytes = Comparer<byte[]>.Create(
        (a, b) => a.AsSpan().SequenceCompareTo(b)
    );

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
        var listed = events
            .Where(item => item.Event.IsListedAt(now))
            .OrderBy(item => item.Event.Interval.Start)
            .ThenByDescending(item => item.Event.CreationTime)
            .ThenByDescending(item => item.Event.Mrid, ByBytes)
            .ToLookup(item => item.Program, item => item.Event);
        var current = programs.Current.Select(program => new PublishedProgram(program, [.. listed[program.Key]], now)
        {
            Default = defaults.GetValueOrDefault(program.Key, ModeSet.Empty),
            HasDefault = defaults.ContainsKey(program.Key),
            Sequence = programs.Current.Max(any => any.Group?.Changed.Sequence ?? 0),
        });

        // A program that the device has left stays, without its default, while it has events to call off.
        var former = programs
            .EverAssigned.Where(group =>
                listed.Contains(group.Key) && programs.Current.All(program => program.Key != group.Key)
            )
            .Select(group => new PublishedProgram(
                new(group, group.Placement.Primacy, ModeSet.Empty),
                [.. listed[group.Key]],
                now
            ));
        var inListOrder = current
            .Concat(former)
            .OrderBy(program => (program.Primacy, program.Group is not null))
            .ThenByDescending(program => program.Key);
        return new(ValidityOf(events.Select(item => item.Event), now).Clip(within), [.. inListOrder]);
    }

    /// <summary>The same with further events.</summary>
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

    private static Interval ValidityOf(IEnumerable<ControlEvent> events, DateTimeOffset now)
    {
        var valid = Interval.Always.From(now.AddSeconds(-1));
        foreach (var edge in events.SelectMany(published => published.Edges))
        {
            valid = edge <= now ? valid.From(edge) : valid.Until(edge);
        }

        return valid;
    }
}
