namespace Sep2.Csip;

/// <summary>A device's programs as they are served, for as long as no status changes.</summary>
/// <param name="Programs">In the order of a DERProgramList.</param>
internal sealed record Publication(Interval Valid, PublishedProgram[] Programs)
{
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

/// <summary>Keeps each publication with the programs that it was made from, which many devices share.</summary>
internal sealed class Publications(FleetState fleet, ModeWriter modes, Mrids mrids)
{
    private static readonly int EditionCount = Enum.GetValues<Edition>().Length;
    private static readonly Comparer<byte[]> ByBytes = Comparer<byte[]>.Create(
        (a, b) => a.AsSpan().SequenceCompareTo(b)
    );

    public Publication Of(DeviceEntry entry, Edition edition, DateTimeOffset now)
    {
        var programs = fleet.ProgramsOf(entry);
        var caches = programs.Published(() => new PublicationCache?[EditionCount]);
        var cache = caches[(int)edition] ??= NewCache(programs, edition, now);
        var audience = cache.AudienceOf(entry);
        if (cache.Find(audience, now) is { } ready)
        {
            return ready;
        }

        // A whole fleet may ask in the same moment; one of them does the work.
        lock (cache)
        {
            return cache.Find(audience, now)
                ?? cache.Keep(audience, Make(programs, edition, audience is null ? null : entry, now), now);
        }
    }

    /// <summary>
    /// A binding control is served in the device's own program, which has the best primacy and which every client knows
    /// already. So is a control for the fleet, which has no program.
    /// </summary>
    private static Key ProgramOf(Control control) =>
        control.Binding || control.IsForFleet() ? DeviceProgram.OwnKey : control.Program();

    private static Interval ValidityOf(List<PublishedEvent> events, DateTimeOffset now)
    {
        var edges = events.SelectMany(published => published.Edges).ToList();
        return new(
            edges.Where(edge => edge <= now).Append(now.AddSeconds(-1)).Max(),
            edges.Where(edge => edge > now).Append(DateTimeOffset.MaxValue).Min()
        );
    }

    private PublicationCache NewCache(DevicePrograms programs, Edition edition, DateTimeOffset now) =>
        new(programs, ServedControls.InScope(programs, now - EventRules.CompletedListed), setting =>
            modes.Carries(edition, setting)
        );

    /// <param name="entry">Null where the publication is the same for every device with these programs.</param>
    private Publication Make(DevicePrograms programs, Edition edition, DeviceEntry? entry, DateTimeOffset now)
    {
        var projection = new Projection(programs, setting => modes.Carries(edition, setting), entry);
        var rules = new EventRules(edition, mrids, projection);
        var from = now - EventRules.CompletedListed;
        var all = ServedControls
            .Of(ServedControls.InScope(programs, from), projection)
            .Where(served => served.Control.LatestEnd() > from)
            .SelectMany(served => rules.EventsOf(served, now))
            .ToList();
        var events = all.Where(published => published.IsListedAt(now))
            .OrderBy(published => published.Interval.Start)
            .ThenByDescending(published => published.CreationTime)
            .ThenByDescending(published => published.Mrid, ByBytes)
            .ToLookup(published => ProgramOf(published.Control));

        var defaults = projection.Defaults();
        var current = programs.Current.Select(program => new PublishedProgram(program, [.. events[program.Key]], now)
        {
            Default = defaults.GetValueOrDefault(program.Key, ModeSet.Empty),
            Sequence = programs.Current.Max(any => any.Group?.Changed.Sequence ?? 0),
        });

        // A program that the device has left stays, without its default, while it has events to call off.
        var former = programs
            .EverAssigned.Where(group =>
                events.Contains(group.Key) && programs.Current.All(program => program.Key != group.Key)
            )
            .Select(group => new PublishedProgram(
                new(group, group.Placement.Primacy, ModeSet.Empty),
                [.. events[group.Key]],
                now
            ));
        var inListOrder = current
            .Concat(former)
            .OrderBy(program => (program.Primacy, program.Group is not null))
            .ThenByDescending(program => program.Key);
        return new(ValidityOf(all, now), [.. inListOrder]);
    }
}
