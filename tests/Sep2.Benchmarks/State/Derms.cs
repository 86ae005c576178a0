using System.Collections.Immutable;

namespace Sep2.Benchmarks.State;

/// <summary>Publishes the envelopes, and knows which limits a site may be served at any time.</summary>
internal sealed class Derms
{
    private readonly Workload _workload;
    private readonly IHeadEnd _headEnd;
    private readonly Tally _tally;
    private readonly Forecast _forecast;
    private readonly Site[][] _sitesOfPublication;
    private readonly ImmutableArray<Order>[] _revisionsOfPublication;

    public Derms(Workload workload, IHeadEnd headEnd, Site[] sites, Tally tally)
    {
        _workload = workload;
        _headEnd = headEnd;
        _tally = tally;
        _forecast = new(workload.RevisedPct);
        _sitesOfPublication =
        [
            .. sites.GroupBy(site => workload.PublicationOf(site.Number)).Select(some => some.ToArray()),
        ];
        _revisionsOfPublication = [.. _sitesOfPublication.Select(_ => ImmutableArray<Order>.Empty)];
    }

    public Order BackstopOrder { get; } = new();

    public Order BackstopCancellation { get; } = new();

    /// <summary>The end that the backstop is ordered with.</summary>
    public long BackstopEnd { get; set; }

    /// <summary>The seconds from sending each revision to its answer.</summary>
    public Figures Waits =>
        [
            .. _revisionsOfPublication
                .SelectMany(revisions => revisions.Skip(1))
                .Select(order => order.Answered - order.Sent),
        ];

    public async Task PublishAllAsync()
    {
        for (var publication = 0; publication < _sitesOfPublication.Length; publication++)
        {
            await PublishAsync(publication);
        }
    }

    /// <summary>Revises each site once in each period, in publications that are spread evenly over it.</summary>
    public async Task ReviseAsync(double start)
    {
        var perPeriod = _sitesOfPublication.Length;
        var earlier = Enumerable.Repeat(Task.CompletedTask, perPeriod).ToArray();
        for (var number = 0; number < _workload.Periods * perPeriod; number++)
        {
            var due = start + ((number + 0.5) * _workload.PeriodSeconds / perPeriod);
            await UnixTime.WaitUntilAsync(due);
            earlier[number % perPeriod] = AfterAsync(earlier[number % perPeriod], number % perPeriod, due);
        }

        await Task.WhenAll(earlier);

        async Task AfterAsync(Task before, int publication, double due)
        {
            await before;
            await Task.Run(() => PublishAsync(publication));
            _tally.NoteIfLate("a publication", due);
        }
    }

    /// <summary>Whether the server may have had these limits at some time between a request and its answer.</summary>
    public bool MayServe(int site, in ListedEvent listed, double asked, double answered)
    {
        var backstopCovers = listed.Start < BackstopEnd;
        var mayBeStopped = backstopCovers && BackstopOrder.Sent <= answered && asked <= BackstopCancellation.Answered;
        var mustBeStopped = backstopCovers && BackstopOrder.Answered < asked && answered < BackstopCancellation.Sent;
        var interval = _workload.IntervalAt(listed.Start);
        if (listed.End > _workload.StartOf(interval + 1))
        {
            return false;
        }

        var revisions = _revisionsOfPublication[_workload.PublicationOf(site)];
        for (var revision = revisions.Length - 1; revision >= 0; revision--)
        {
            var limits = _forecast.LimitsOf(site, interval, revision);
            var exportFits =
                listed.Limits.ExportW == 0 ? mayBeStopped : !mustBeStopped && listed.Limits.ExportW == limits.ExportW;
            if (exportFits && listed.Limits.ImportW == limits.ImportW)
            {
                return true;
            }

            if (revisions[revision].Answered < asked)
            {
                break;
            }
        }

        return false;
    }

    private Task PublishAsync(int number)
    {
        var order = new Order();
        var publication = new Publication(
            _forecast,
            _sitesOfPublication[number],
            _workload.IntervalAt(UnixTime.Now),
            _revisionsOfPublication[number].Length
        );
        _revisionsOfPublication[number] = _revisionsOfPublication[number].Add(order);
        return order.GiveAsync(_tally, "a publication", () => _headEnd.PublishAsync(publication));
    }
}
