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
        var made = programs.Published(() => new Publication?[EditionCount]);
        if (made[(int)edition] is { } ready && ready.Valid.Contains(now))
        {
            return ready;
        }

        // A whole fleet may ask in the same moment; one of them does the work.
        lock (made)
        {
            return made[(int)edition] =
                made[(int)edition] is { } fresh && fresh.Valid.Contains(now) ? fresh : Make(programs, edition, now);
        }
    }

    private Publication Make(DevicePrograms programs, Edition edition, DateTimeOffset now)
    {
        bool Carries(ModeSetting setting) => modes.Carries(edition, setting);
        var rules = new EventRules(edition, mrids);
        var all = Contests
            .Of(programs, now - EventRules.CompletedListed, Carries)
            .SelectMany(contest => rules.EventsOf(contest, now))
            .ToList();
        var events = all.Where(published => published.ListedUntil > now)
            .OrderBy(published => published.Interval.Start)
            .ThenByDescending(published => published.CreationTime)
            .ThenByDescending(published => published.Mrid, ByBytes)
            .ToLookup(published => published.Control.Program());

        // Clients take only the best program's default, so it includes those below it.
        var current = programs.Current.Select(
            (program, rank) =>
                new PublishedProgram(program, [.. events[program.Key]], now)
                {
                    Default = program.DefaultControl.Where(Carries).IsEmpty
                        ? ModeSet.Empty
                        : new ModeSet(
                            programs.Current.Skip(rank).SelectMany(lower => lower.DefaultControl.Settings)
                        ).Where(Carries),
                    Sequence = programs.Current.Max(any => any.Group?.Changed.Sequence ?? 0),
                }
        );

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

        var edges = all.SelectMany(published => published.Edges).ToList();
        var valid = new Interval(
            edges.Where(edge => edge <= now).Append(now.AddSeconds(-1)).Max(),
            edges.Where(edge => edge > now).Append(DateTimeOffset.MaxValue).Min()
        );
        return new(
            valid,
            [
                .. current
                    .Concat(former)
                    .OrderBy(program => (program.Primacy, program.Group is not null))
                    .ThenByDescending(program => program.Key),
            ]
        );
    }
}
