namespace Sep2.Fleet;

/// <summary>What every publication satisfies. A refusal names the site and the index of the value.</summary>
public static class EnvelopeRules
{
    public const int MaxSites = 200_000;

    /// <summary>For one site, in a publication and in all that stands: a month of five-minute intervals.</summary>
    public const int MaxIntervals = 10_000;

    /// <summary>For one publication: a day of all four limits for 20,000 sites.</summary>
    public const int MaxValues = 25_000_000;

    private static readonly TimeSpan Reach = TimeSpan.FromDays(366);

    /// <summary>A reader calls this as it goes, so that a publication which is too large is never held whole.</summary>
    public static void RequireSize(int sites, long values)
    {
        if (sites > MaxSites || values > MaxValues)
        {
            throw FleetException.LimitReached(
                "sites",
                $"A publication has at most {MaxSites} sites and {MaxValues} values. Publish it in parts."
            );
        }
    }

    /// <summary>A fraction of a watt is dropped, which never loosens a limit.</summary>
    public static long WholeWatts(double watts) => (long)Math.Floor(watts);

    /// <summary>The first fault of each site that has one, by the site's index. An import lists them all at once.</summary>
    public static List<(int Site, FleetException Refusal)> RefusalsOfSites(
        DeviceIndex deviceIndex,
        Scope scope,
        EnvelopePublication publication
    )
    {
        var refusals = new List<(int, FleetException)>();
        AdmitSites(deviceIndex, scope, publication, (index, refusal) => refusals.Add((index, refusal)));
        return refusals;
    }

    /// <returns>The device of each site.</returns>
    internal static List<DeviceEntry> Admit(
        DeviceIndex deviceIndex,
        Scope scope,
        EnvelopePublication publication,
        DateTimeOffset now
    )
    {
        if (publication.Sites.Count == 0)
        {
            throw FleetException.Invalid("sites", "A publication has at least one site.");
        }

        var entries = AdmitSites(deviceIndex, scope, publication, (index, refusal) =>
            throw refusal.Within($"sites[{index}]")
        );
        RequireTimes(publication, now);
        return entries;
    }

    private static List<DeviceEntry> AdmitSites(
        DeviceIndex deviceIndex,
        Scope scope,
        EnvelopePublication publication,
        Action<int, FleetException> refuse
    )
    {
        var entries = new List<DeviceEntry>(publication.Sites.Count);
        var indexes = new Dictionary<Key, int>();
        foreach (var (index, site) in publication.Sites.Index())
        {
            try
            {
                var entry = DeviceOf(deviceIndex, scope, site);
                if (!indexes.TryAdd(entry.Key, index))
                {
                    throw FleetException.Invalid(
                        NameFieldOf(site),
                        $"Site '{site.Name}' is given twice, first at index {indexes[entry.Key]}."
                    );
                }

                RequireValues(entry, site);
                entries.Add(entry);
            }
            catch (FleetException refusal)
            {
                refuse(index, refusal);
            }
        }

        return entries;
    }

    private static string NameFieldOf(SiteLimits site) => site.Device is null ? "connectionPointId" : "device";

    private static DeviceEntry DeviceOf(DeviceIndex deviceIndex, Scope scope, SiteLimits site)
    {
        var entry = (site.Device, site.ConnectionPointId) switch
        {
            ({ } id, null) => deviceIndex.Named(id, "device", scope),
            (null, { } point) => DeviceAt(deviceIndex, scope, point),
            _ => throw FleetException.Invalid("device", "A site is named by either device or connectionPointId."),
        };
        return entry.Device.Role == DeviceRole.Aggregator
            ? throw FleetException.Invalid(
                NameFieldOf(site),
                $"'{site.Name}' is an aggregator. Name the sites that it manages."
            )
            : entry;
    }

    private static DeviceEntry DeviceAt(DeviceIndex deviceIndex, Scope scope, string connectionPoint) =>
        deviceIndex.AtConnectionPoint(connectionPoint, scope) switch
        {
            [var only] => only,
            [] => throw FleetException.Invalid(
                "connectionPointId",
                $"No device has the connection point '{connectionPoint}'."
            ),
            var several => throw FleetException.Invalid(
                "connectionPointId",
                $"{several.Count} devices have the connection point '{connectionPoint}', such as '{several[0].Device.Id}' and '{several[1].Device.Id}'. Name the site by device."
            ),
        };

    private static void RequireValues(DeviceEntry entry, SiteLimits site)
    {
        if (site.Limits is not [var (firstMode, first), ..])
        {
            throw FleetException.Invalid(
                "expLimW",
                $"Site '{site.Name}' has none of {string.Join(", ", SegmentValues.EnvelopeModes)}."
            );
        }

        foreach (var (mode, values) in site.Limits)
        {
            if (values.Length is 0 or > MaxIntervals)
            {
                throw FleetException.Invalid(
                    mode.Name,
                    $"Site '{site.Name}' has {values.Length} values of {mode}. A list has 1 to {MaxIntervals}."
                );
            }

            if (values.Length != first.Length)
            {
                throw FleetException.Invalid(
                    mode.Name,
                    $"Site '{site.Name}' has {values.Length} values of {mode}, but {first.Length} of {firstMode}."
                );
            }

            var minimumW = mode.Limits == PowerFlow.Draw ? entry.Device.LawfulMinimumW ?? 0 : 0;
            var mostW = (long)mode.Max;
            var index = Array.FindIndex(values, watts => watts < minimumW || watts > mostW);
            if (index >= 0)
            {
                var cause =
                    values[index] >= 0 && values[index] <= mostW
                        ? $"below its lawful minimum of {minimumW} W"
                        : $"but a limit is from 0 to {mostW}";
                throw FleetException.Invalid(
                    $"{mode}[{index}]",
                    $"Site '{site.Name}' has {mode} {values[index]} at index {index}, {cause}."
                );
            }
        }
    }

    private static void RequireTimes(EnvelopePublication publication, DateTimeOffset now)
    {
        if (publication.IntervalSeconds < 1 || publication.IntervalSeconds > Reach.TotalSeconds)
        {
            throw FleetException.Invalid("intervalSeconds", "An interval lasts from a second to a year.");
        }

        var seconds = publication.IntervalSeconds * publication.Intervals();
        if ((publication.Start - now).Duration() > Reach || seconds > Reach.TotalSeconds)
        {
            throw FleetException.Invalid(
                "start",
                "A publication starts within a year of now, and covers at most a year."
            );
        }
    }
}
