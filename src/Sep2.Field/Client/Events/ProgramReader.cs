using Sep2.Fleet;
using Sep2.Schema;

namespace Sep2.Field;

/// <summary>Reads a device's programs, with their defaults, controls and curves.</summary>
internal sealed class ProgramReader(Sep2Http http, Action<string> complain)
{
    private const int MaxRandomization = 3600;

    private Dictionary<(Mode, string), Curve> _curves = [];
    private List<string> _programLists = [];
    private List<string> _subscribableAssignments = [];

    /// <summary>The rate of the fastest program list.</summary>
    public TimeSpan Rate { get; private set; } = Wire.Rate(null);

    /// <summary>The resources that the last polls read, and that take subscriptions.</summary>
    public IReadOnlyList<string> Subscribable { get; private set; } = [];

    /// <summary>The default of each program, as last read.</summary>
    public IReadOnlyList<(DefaultDERControl Wire, ModeSet Modes)> Defaults { get; private set; } = [];

    /// <summary>What the device is assigned, as last read.</summary>
    public IReadOnlyList<FunctionSetAssignmentsBase> Assignments { get; private set; } = [];

    /// <returns>When to read them again.</returns>
    public async Task<TimeSpan> ReadAssignmentsAsync(Enrolment enrolment, CancellationToken cancel)
    {
        var href = enrolment.Device.FunctionSetAssignmentsListLink?.Href;
        var list = href is null
            ? new()
            : await http.ListAsync<FunctionSetAssignmentsList, FunctionSetAssignments>(
                href,
                page => page.FunctionSetAssignments,
                cancel
            );

        // Only a device without assignments takes the programs that the server offers to all.
        IEnumerable<FunctionSetAssignmentsBase> sources = href is null
            ? [enrolment.Capability]
            : list.FunctionSetAssignments;
        Assignments = [.. sources];
        _programLists = [.. sources.Select(source => source.DERProgramListLink?.Href).OfType<string>().Distinct()];
        _subscribableAssignments = Wire.TakesSubscriptions(list.Subscribable) ? [href!] : [];
        return Wire.Rate(list.PollRate);
    }

    /// <summary>All or nothing: a part of the programs could make a lesser control win.</summary>
    public async Task<Poll> ReadAsync(CancellationToken cancel)
    {
        List<string> subscribable = [.. _subscribableAssignments];
        List<DERProgramList> lists = [];
        foreach (var href in _programLists)
        {
            lists.Add(await http.ListAsync<DERProgramList, DERProgram>(href, page => page.DERProgram, cancel));
            subscribable.AddRange(Wire.TakesSubscriptions(lists[^1].Subscribable) ? [href] : []);
        }

        var programs = lists
            .SelectMany(list => list.DERProgram)
            .DistinctBy(program => program.Href ?? NameOf(program))
            .OrderBy(program => program.Primacy)
            .ThenByDescending(NameOf, StringComparer.Ordinal)
            .ToList();
        var defaults = ModeSet.Empty;
        var listedDefaults = new List<(DefaultDERControl, ModeSet)>();
        var events = new List<ListedEvent>();
        var curves = new Dictionary<(Mode, string), Curve>();
        foreach (var program in programs)
        {
            if (
                program.DefaultDERControlLink?.Href is { } link
                && await FindAsync<DefaultDERControl>(link, cancel) is { } fallback
            )
            {
                var (modes, _) = await ReadModesAsync(fallback.DERControlBase, link, curves, cancel);
                listedDefaults.Add((fallback, modes));
                defaults = defaults.Over(modes);
                defaults = defaults.Over(ModeReader.SettingsOf(fallback, complain));
                subscribable.AddRange(Wire.TakesSubscriptions(fallback.Subscribable) ? [link] : []);
            }

            if (program.DERControlListLink?.Href is { } href)
            {
                var list = await http.ListAsync<DERControlList, DERControl>(href, page => page.DERControl, cancel);
                subscribable.AddRange(Wire.TakesSubscriptions(list.Subscribable) ? [href] : []);
                foreach (var control in list.DERControl)
                {
                    var (modes, fault) = await ReadModesAsync(
                        control.DERControlBase,
                        $"event {Convert.ToHexString(control.MRID)}",
                        curves,
                        cancel
                    );
                    events.Add(new(EventOf(control, program, modes), control.EventStatus.CurrentStatus, fault));
                }
            }
        }

        _curves = curves;
        Defaults = listedDefaults;
        Subscribable = subscribable;
        Rate = Wire.Rate(lists.Min(list => list.PollRate));
        return new([.. programs.Select(NameOf)], events, defaults, [.. curves.Values]);
    }

    private static string NameOf(DERProgram program) => Convert.ToHexString(program.MRID).PadLeft(32, '0');

    private KnownEvent EventOf(DERControl control, DERProgram program, ModeSet modes)
    {
        var start = Wire.TimeOf(control.Interval.Start);
        return new(
            Convert.ToHexString(control.MRID),
            NameOf(program),
            program.Primacy,
            control.CreationTime,
            new(start, start.AddSeconds(control.Interval.Duration)),
            modes
        )
        {
            ReplyTo = control.ReplyTo,
            ResponseRequired = control.ResponseRequired,
            Resume = http.Edition == Edition.Sep2023,
            RandomizeStart = Math.Clamp((int)(control.RandomizeStart ?? 0), -MaxRandomization, MaxRandomization),
            RandomizeDuration = Math.Clamp((int)(control.RandomizeDuration ?? 0), -MaxRandomization, MaxRandomization),
        };
    }

    // A curve that a control names never changes, so each is read once.
    private async Task<(ModeSet Modes, string? Fault)> ReadModesAsync(
        DERControlBase wire,
        string owner,
        Dictionary<(Mode, string), Curve> curves,
        CancellationToken cancel
    )
    {
        try
        {
            foreach (var (mode, href) in ModeReader.CurvesOf(wire).Where(link => !curves.ContainsKey(link)))
            {
                curves[(mode, href)] = _curves.GetValueOrDefault((mode, href))
                    ?? ModeReader.Read(
                        await FindAsync<DERCurve>(href, cancel)
                            ?? throw new InvalidDataException($"Its {mode} curve is not on the server."),
                        mode,
                        href,
                        http.Edition,
                        complain
                    );
            }

            return (ModeReader.Read(wire), null);
        }
        catch (InvalidDataException e)
        {
            complain($"Not following {Pki.PeerText.Printable(owner)}. {e.Message}");
            return (ModeSet.Empty, e.Message);
        }
    }

    private async Task<T?> FindAsync<T>(string href, CancellationToken cancel)
        where T : class
    {
        try
        {
            return await http.GetAsync<T>(href, cancel);
        }
        catch (ClientException e) when (e.Status is 204 or 404)
        {
            return null;
        }
    }
}
