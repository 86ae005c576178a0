namespace Sep2.Csip;

/// <summary>A load program as one device has it at one time.</summary>
internal sealed class ServedLoadProgram(LoadProgram program, Func<EventList<LoadEvent>> listEvents)
{
    public LoadProgram Program => program;

    public EventList<LoadEvent> Events => field ??= listEvents();
}

/// <summary>A device's DemandResponsePrograms.</summary>
internal sealed class LoadPrograms(
    LoadProgramIndex loadProgramIndex,
    LoadControlIndex controlIndex,
    ProgramIndex programIndex,
    Mrids mrids
) : IItems<DeviceEntry, ServedLoadProgram>
{
    public bool HasAny(Place at) => !loadProgramIndex.IsEmpty && Listed(at).Count > 0;

    /// <summary>The programs in which the device takes part now.</summary>
    public IEnumerable<LoadProgram> Of(DeviceEntry entry) =>
        loadProgramIndex.IsEmpty ? [] : loadProgramIndex.Of(programIndex.Of(entry));

    public string VersionOfList(Place<DeviceEntry> at) =>
        string.Join(";", Listed(at).Select(served => $"{served.Program.Key}/{served.Program.Changed.Sequence}"));

    public ValueTask<Slice<ServedLoadProgram>> ListAsync(Place<DeviceEntry> list, Page page) =>
        new(page.Of(Listed(list)));

    public ValueTask<ServedLoadProgram?> FindAsync(Place<DeviceEntry> list, ReadOnlyMemory<char> name) =>
        new(Key.TryParse(name.Span, out var key) ? Listed(list).Find(served => served.Program.Key == key) : null);

    public string NameOf(ServedLoadProgram item) => item.Program.Key.ToString();

    public ValueTask<Resource> ShowAsync(Place<ServedLoadProgram> at)
    {
        var program = at.Subject.Program;
        return new(
            new DemandResponseProgram
            {
                MRID = mrids.Of(LoadControlFunctionSet.MridKind, program.Key),
                Description = program.Name ?? program.Id.ToString(),
                Version = (ushort)program.Changed.Sequence,
                Primacy = program.Primacy,
                AvailabilityUpdatePercentChangeThreshold = (ushort?)(program.AvailabilityThresholdPct * 100),
                AvailabilityUpdatePowerChangeThreshold = program.AvailabilityThresholdW is { } watts
                    ? WireValues.PowerOf(watts)
                    : null,
            }
        );
    }

    /// <summary>A program that the device has left stays listed for as long as it has cancellations to show.</summary>
    private List<ServedLoadProgram> Listed(Place at)
    {
        var entry = at.Device!;
        var current = Of(entry).ToList();
        var left = controlIndex
            .ProgramsOf(entry.Key, programIndex.Of(entry))
            .Select(name => loadProgramIndex.Find(Key.Parse(name)))
            .OfType<LoadProgram>()
            .ExceptBy(current.Select(program => program.Key), program => program.Key);
        return
        [
            .. current
                .Select(Serve)
                .Concat(left.Select(Serve).Where(served => served.Events.Count > 0))
                .OrderBy(served => served.Program.Primacy)
                .ThenByDescending(served => served.Program.Key),
        ];

        ServedLoadProgram Serve(LoadProgram program) => new(program, () => EventsOf(program, entry, at.Call));
    }

    private EventList<LoadEvent> EventsOf(LoadProgram program, DeviceEntry entry, Call call)
    {
        var programs = programIndex.Of(entry);
        List<(LoadControl Control, EventReach Reach)> EndingAfter(DateTimeOffset time) =>
            [.. controlIndex.Reaching(entry.Key, programs, program.Key.ToString(), time)];

        // A control that has ended may have superseded one that is still listed.
        var listed = EndingAfter(call.Now - EventListing.CompletedListed);
        var rivals = listed.Count == 0 ? [] : EndingAfter(listed.Min(found => found.Control.Interval.Start));
        return new(listed.Select(found => Publish(found.Control, found.Reach)), call.Now);

        LoadEvent Publish(LoadControl control, EventReach reach)
        {
            var overrides = OverridesOf(control, reach, rivals);
            return new(control, mrids.Of(LoadControlFunctionSet.MridKind, control.Key), reach.Since)
            {
                // The draw that the law guarantees a device cannot be a condition of its contract.
                IsMandatory = control.Terms.Mandatory && entry.Device.LawfulMinimumW is null,
                ListedUntil = EventListing.ListedUntil(control.LatestEnd(), call.Edition),
                CancelledAt = reach.CancelledAt,
                SupersededAt = Supersession.SupersededAt(overrides),
                PotentiallySupersededAt = Supersession.PotentiallySupersededAt(overrides),
            };
        }
    }

    /// <summary>Load controls conflict where they share a category. Only one with exactly the same categories supersedes for all.</summary>
    private static List<EventOverride> OverridesOf(
        LoadControl control,
        EventReach reach,
        List<(LoadControl Control, EventReach Reach)> rivals
    )
    {
        var overrides = new List<EventOverride>();
        foreach (var (rival, rivalReach) in rivals)
        {
            if (
                rival.CreationTime > control.CreationTime
                && rival.Interval.Overlaps(control.Interval)
                && rival.Categories.Any(control.Categories.Contains)
            )
            {
                var isTotal = rival.Categories.SequenceEqual(control.Categories);
                overrides.Add(
                    new(isTotal, rival.Interval.Start, Times.Max(rivalReach.Since, reach.Since), rivalReach.CancelledAt)
                );
            }
        }

        return overrides;
    }
}
