using HdrHistogram;

namespace Sep2.Benchmarks.State;

/// <summary>What each site does once in each period.</summary>
internal sealed class Turns(StateFleet fleet)
{
    private const int EndDevicesPerPage = 100;

    // The DER's comes first, because a total counts the site's meter for as long as it has no other.
    private static readonly Mirror[] Mirrors = [Mirror.Der, Mirror.Site];

    private readonly Workload _workload = fleet.Workload;
    private readonly Tally _tally = fleet.Tally;

    // An aggregator reads a page of its EndDeviceList in the turn of the page's first site.
    private readonly Dictionary<Site, int> _pageStarts = fleet
        .Sites.GroupBy(site => site.Client)
        .SelectMany(sites => sites.Index().Where(one => one.Index % EndDevicesPerPage == 0))
        .ToDictionary(one => one.Item, one => one.Index);

    /// <summary>The turns come at a fixed rate, whatever the server does.</summary>
    /// <returns>The microseconds from when each turn was due to its end.</returns>
    public Task<LongHistogram> RunAsync(double start)
    {
        var sites = fleet.Sites;
        var taken = new int[sites.Length];
        var perSecond = (double)sites.Length / _workload.PeriodSeconds;
        return Load.ArriveAsync(sites.Length, perSecond, _workload.Periods * _workload.PeriodSeconds, async number =>
        {
            var period = taken[number]++;
            var due = start + (period * _workload.PeriodSeconds) + (number / perSecond);
            return period < _workload.Periods && await TryTakeAsync(sites[number], due);
        });
    }

    /// <summary>Reads what a client reads for itself, whichever sites it speaks for.</summary>
    public async Task PollClientAsync(Session session, Site site)
    {
        if (!_pageStarts.TryGetValue(site, out var start))
        {
            return;
        }

        if (start == 0)
        {
            await PollAsync(session, fleet.HeadEnd.DeviceCapability, "<EndDeviceListLink ");
            await PollAsync(session, fleet.Links.Time, "<currentTime>");
        }

        var page = $"{fleet.Links.EndDevices}?s={start}&l={EndDevicesPerPage}";
        await PollAsync(session, page, site.IsDirect ? site.Links.EndDevice : "<EndDevice ");
        if (site.IsDirect)
        {
            await PollAsync(session, $"{fleet.Links.Mirrors}?s=0&l=10", site.Links.Mirrors[0]);
        }
    }

    /// <summary>Reads the five resources of a site that do not change.</summary>
    public async Task PollSiteAsync(Session session, Site site)
    {
        var links = site.Links;
        await PollAsync(session, links.Ders, links.Status);
        await PollAsync(session, links.Assignments, "<DERProgramListLink ");
        await PollAsync(session, links.Programs, links.OwnControls);
        await PollAsync(session, links.SharedControls, " all=\"0\"");
        if (
            await PollAsync(session, links.Default, "opModExpLimW>")
            && session.Body.WattsAfter("opModExpLimW>"u8) != Workload.DefaultW
        )
        {
            _tally.Note(Trouble.Wrong, "a default has another limit than was set", session.Body.AsText());
        }
    }

    public async Task PollControlsAsync(Session session, Site site, int page = ControlLists.LongestPage)
    {
        var asked = UnixTime.Now;
        if (await session.GetAsync(Exchange.ControlList, $"{site.Links.OwnControls}?s=0&l={page}"))
        {
            fleet.ControlLists.TakePolled(site, session.Body, asked, page);
            site.LastPolled = asked;
        }
    }

    /// <summary>This also brings the site's meter up to now, so it comes before a post.</summary>
    public static async Task RespondAsync(Session session, Site site)
    {
        foreach (var response in site.Events.TakeResponses((long)UnixTime.Now))
        {
            await session.SendAsync(
                Exchange.Response,
                "POST",
                site.ReplyTo!,
                Messages.WriteResponse(session.Draft, site, response)
            );
        }
    }

    public async Task PostMirrorsAsync(Session session, Site site, long interval)
    {
        var zone = fleet.Zones[Workload.ZoneOf(site.Number)];
        foreach (var mirror in Mirrors)
        {
            var changeW = mirror == Mirror.Der ? site.Meter.PowerW(mirror, interval) - site.PostedDerW : 0;
            var length = Messages.WriteReadings(session.Draft, site, mirror, interval, _workload);
            site.Meter.MarkSent(mirror, interval);
            zone.Sent.Add(changeW);
            if (!await session.SendAsync(Exchange.Post, "POST", site.Links.Mirrors[(int)mirror], length))
            {
                return;
            }

            site.Meter.MarkAcknowledged(mirror, interval);
            zone.Acknowledged.Add(changeW);
            site.PostedDerW += changeW;
        }
    }

    public static async Task PutStatusAsync(Session session, Site site) =>
        await session.SendAsync(
            Exchange.Status,
            "PUT",
            site.Links.Status,
            Messages.WriteStatus(session.Draft, (long)UnixTime.Now)
        );

    /// <param name="expected">ASCII text that the answer must contain.</param>
    public async ValueTask<bool> PollAsync(Session session, string href, string expected)
    {
        if (!await session.GetAsync(Exchange.Poll, href))
        {
            return false;
        }

        if (!session.Body.Has(expected))
        {
            _tally.Note(
                Trouble.Wrong,
                "a resource lacks what it had before",
                $"{href} lacks {expected}: {session.Body.AsText()}"
            );
            return false;
        }

        return true;
    }

    /// <summary>A turn that has not begun when the next is due is left out, so an overloaded run still ends on time.</summary>
    private async Task<bool> TryTakeAsync(Site site, double due)
    {
        var isTaken = false;
        var isConnected = await site.Client.TryUseAsync(session =>
        {
            isTaken = UnixTime.Now < due + _workload.PeriodSeconds;
            return isTaken ? TakeAsync(session, site, due) : Task.CompletedTask;
        });
        if (isTaken)
        {
            _tally.NoteIfLate("a site's turn", due);
        }
        else if (isConnected)
        {
            _tally.Note(Trouble.Late, "a site's turn was left out, since its next was due", site.Id);
        }

        return isConnected && isTaken;
    }

    private async Task TakeAsync(Session session, Site site, double due)
    {
        await PollClientAsync(session, site);
        await PollSiteAsync(session, site);
        await PollControlsAsync(session, site);
        await RespondAsync(session, site);
        await PostMirrorsAsync(session, site, _workload.IntervalAt(due) - 1);
        await PutStatusAsync(session, site);
    }
}
