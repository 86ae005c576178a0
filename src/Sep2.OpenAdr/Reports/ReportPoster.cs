namespace Sep2.OpenAdr;

/// <summary>Posts the reports that are due. Each is made from the stored readings, so only the progress needs storing.</summary>
internal sealed class ReportPoster(
    VtnOptions options,
    VtnClient client,
    VtnIndex index,
    FleetView fleet,
    SiteMeters meters,
    FleetWriter writer,
    TimeProvider clock
)
{
    /// <summary>A report with more values is posted in parts, each with some of the sites.</summary>
    public const int ValuesPerPart = 10_000;

    private readonly long _started = clock.GetUtcNow().ToUnixTimeSeconds();

    /// <summary>The next report of a request, which may not be due yet.</summary>
    public static DueReport? NextOf(ReportDuty duty, ReportProgress progress) =>
        duty.Kind is null ? null : duty.Schedule.NextAfter(progress.DoneUntil?.ToUnixTimeSeconds());

    /// <summary>Posts at most one report of each request, so that no backlog keeps the others waiting.</summary>
    /// <param name="mayPost">Asked before each report, since another node may have taken over.</param>
    /// <returns>Whether any report was due.</returns>
    /// <exception cref="VtnException">A report is not posted yet. The others have been tried.</exception>
    public async Task<bool> PostDueAsync(
        IEnumerable<FollowedEvent> events,
        Func<bool> mayPost,
        CancellationToken cancel
    )
    {
        var due = (
            from followed in events
            from duty in followed.Duties
            let next = NextOf(duty, index.ProgressOf(followed.Record, duty.Key))
            where next is not null && IsReady(duty, next.Value)
            select (Followed: followed, Duty: duty, Report: next.Value)
        ).ToList();
        var matcher = new Lazy<TargetMatcher>(() => new(fleet, options));
        VtnException? failure = null;
        foreach (var (followed, duty, report) in due.TakeWhile(_ => mayPost()))
        {
            try
            {
                await PostAsync(followed, duty, report, SitesOf(matcher.Value, followed, duty), cancel);
            }
            catch (VtnException trouble) when (trouble.Status is not null)
            {
                failure ??= trouble;
            }
        }

        return failure is null ? due.Count > 0 : throw failure;
    }

    private static List<ReportedSite> SitesOf(TargetMatcher matcher, FollowedEvent followed, ReportDuty duty) =>
        ReportedSite.Of(
            matcher
                .Select(followed.Meaning!.Wire.Targets)
                .Sites.Where(matcher.Select(duty.Request.Targets).Sites.Contains)
                .Where(device => !duty.Kind!.IsOfStorage || SiteMeters.HasStorage(device))
        );

    /// <summary>Devices post their readings late, so a report waits for half of its last interval, up to a limit.</summary>
    private bool IsReady(ReportDuty duty, DueReport report)
    {
        var last = duty.Schedule.Timing[report.Last];
        var delay = duty.Kind!.IsRating ? 0 : options.ReportDelay.TotalSeconds;
        var ready = report.Due + Math.Min(delay, (last.End - last.Start) / 2.0);

        // Devices deliver what they measured while the server was down only once they have found it again.
        var wasDown = duty.Schedule.Timing[report.First].Start < _started;
        return clock.GetUtcNow().ToUnixTimeSeconds() >= (wasDown ? Math.Max(ready, _started + delay) : ready);
    }

    private async Task PostAsync(
        FollowedEvent followed,
        ReportDuty duty,
        DueReport report,
        List<ReportedSite> sites,
        CancellationToken cancel
    )
    {
        var before = index.ProgressOf(followed.Record, duty.Key);
        var done = before with { DoneUntil = DateTimeOffset.FromUnixTimeSeconds(report.Due), IsPosting = false };
        if (sites.Count == 0)
        {
            await StoreAsync(followed, before, done with { Refusal = "The report had no device to tell of." });
            return;
        }

        // A report may have arrived although its answer was lost, or the server stopped before it could note that.
        var posted = before.IsPosting ? await client.ReportNamesAsync(followed.Record.Id, cancel) : [];
        var posting = before with { IsPosting = true };
        if (!await StoreAsync(followed, before, posting))
        {
            return;
        }

        try
        {
            await PostPartsAsync(followed, duty, report, sites, posted, cancel);
            done = done with { Posted = done.Posted + 1, Refusal = null };
        }
        catch (VtnException refusal) when (refusal.IsFinal)
        {
            done = done with { Refusal = refusal.Message };
        }

        await StoreAsync(followed, posting, done);
    }

    private async Task PostPartsAsync(
        FollowedEvent followed,
        ReportDuty duty,
        DueReport report,
        List<ReportedSite> sites,
        HashSet<string> posted,
        CancellationToken cancel
    )
    {
        var slots = duty.Schedule.SlotsOf(report);
        var version = await client.VersionAsync(cancel);
        var sitesPerPart = duty.Request.Aggregate ? sites.Count : Math.Max(1, ValuesPerPart / slots.Count);
        foreach (var (part, some) in sites.Chunk(sitesPerPart).Index())
        {
            var name = $"sep2-{duty.Key}-{report.Due}-{part}";
            if (posted.Contains(name))
            {
                continue;
            }

            var programId = version == OpenAdrVersion.V30 ? followed.Meaning!.Wire.ProgramId : null;
            var header = new ReportHeader(programId, followed.Record.Id, options.Access.VenName, name);
            var resources = await ResourcesOfAsync(duty, some, slots, cancel);
            await client.PostReportAsync(ReportWriter.Write(header, duty.Kind!, slots, resources), cancel);
        }
    }

    private async Task<List<ReportedResource>> ResourcesOfAsync(
        ReportDuty duty,
        ReportedSite[] sites,
        List<Slot> slots,
        CancellationToken cancel
    )
    {
        if (duty.Request.Aggregate)
        {
            return [new(ReportWriter.AggregatedResource, await meters.OfAllAsync(sites, duty.Kind!, slots, cancel))];
        }

        var resources = new List<ReportedResource>();
        foreach (var site in sites)
        {
            cancel.ThrowIfCancellationRequested();
            resources.Add(new(site.Name, await meters.OfSiteAsync(site, duty.Kind!, slots)));
        }

        return resources;
    }

    /// <returns>False if another node has moved the request on meanwhile, or the event is gone.</returns>
    private Task<bool> StoreAsync(FollowedEvent followed, ReportProgress before, ReportProgress after) =>
        writer.CommitAsync(options.Name, change =>
        {
            var record = followed.Record;
            var reports = index.ReportsOf(record) ?? new(record.Vtn, record.Id);
            if (index.Find(record.Vtn, record.Id) is null || reports.ProgressOf(before.Request) != before)
            {
                return false;
            }

            if (after != before)
            {
                var others = reports.Requests.Where(other =>
                    other.Request != before.Request && followed.Duties.Any(duty => duty.Key == other.Request)
                );
                change.RequireExisting(record);
                change.Put(reports with { Requests = [.. others, after] });
            }

            return true;
        });
}
