using System.Runtime.CompilerServices;

namespace Sep2.Csip;

/// <summary>Makes the publication of a device, and caches it by the programs that it was made from, which many devices share.</summary>
internal sealed class Publications(
    DeviceIndex deviceIndex,
    ProgramIndex programIndex,
    ModeWriter modes,
    Mrids mrids,
    SeriesPublications ofSeries,
    CsipOptions options
)
{
    // Each array has one cache for each kind of client. It is collected together with its programs.
    private readonly ConditionalWeakTable<DevicePrograms, PublicationCache?[]> _caches = [];

    public Publication Of(DeviceEntry entry, Edition edition, DateTimeOffset now)
    {
        if (entry.Series.Count == 0)
        {
            return OfControls(entry, programIndex.Of(entry), [], edition, now);
        }

        var sources = SeriesSources.Of(programIndex, entry, edition);
        return ofSeries.AddTo(OfControls(entry, sources.Programs, sources.Series, edition, now), sources, now);
    }

    /// <summary>
    /// A binding control is served in the device's own program, which has the best primacy and which every client knows
    /// already. So is a control for the fleet, which has no program.
    /// </summary>
    private static Key ProgramOf(Control control) =>
        control.Binding || control.IsForFleet() ? DeviceProgram.OwnKey : control.Program();

    /// <summary>Some clients take only the best program's default, so a program without one repeats that of the next.</summary>
    private static Dictionary<Key, ModeSet> ForEveryProgram(Dictionary<Key, ModeSet> defaults, DevicePrograms programs)
    {
        var all = new Dictionary<Key, ModeSet>();
        var inherited = ModeSet.Empty;
        foreach (var program in programs.Current.Reverse())
        {
            all[program.Key] = inherited = defaults.GetValueOrDefault(program.Key, inherited);
        }

        return all;
    }

    private Publication OfControls(
        DeviceEntry entry,
        DevicePrograms programs,
        IReadOnlyList<OrderSeries> series,
        Edition edition,
        DateTimeOffset now
    )
    {
        var client = ClientKind.Of(entry, edition, deviceIndex);
        var caches = _caches.GetOrAdd(programs, static _ => new PublicationCache?[ClientKind.Count]);
        var cache = caches[client.Number] ??= NewCache(programs, edition, now);
        var audience = cache.AudienceOf(entry, series);
        if (cache.Find(audience, now) is { } ready)
        {
            return ready;
        }

        // A whole fleet may ask in the same moment; one of them does the work.
        lock (cache)
        {
            if (cache.Find(audience, now) is { } made)
            {
                return made;
            }

            // Without an audience the publication is the same for every device with these programs.
            var projection = new Projection(
                programs,
                setting => modes.Carries(edition, setting),
                audience is null ? null : entry,
                audience?.Series is null ? [] : series
            );
            return cache.Keep(audience, Make(projection, client, now), now);
        }
    }

    private PublicationCache NewCache(DevicePrograms programs, Edition edition, DateTimeOffset now) =>
        new(programs, ServedControls.InScope(programs, now - EventListing.CompletedListed), setting =>
            modes.Carries(edition, setting)
        );

    private Publication Make(Projection projection, ClientKind client, DateTimeOffset now)
    {
        var programs = projection.Programs;
        var rules = new EventRules(client, mrids, projection);
        var from = now - EventListing.CompletedListed;
        var all = ServedControls.Of(ServedControls.InScope(programs, from), projection);
        var events = new CoveredControls(rules, now)
            .EventsOf(all.Where(served => served.Control.LatestEnd() > from))
            .Select(published => (ProgramOf(published.Control), published));
        var defaults = options.IsStrict(client.Edition)
            ? ForEveryProgram(projection.Defaults(), programs)
            : projection.Defaults();
        return Publication.Of([.. events], defaults, programs, Interval.Always, now);
    }
}
