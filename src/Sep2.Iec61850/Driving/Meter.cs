using System.Runtime.CompilerServices;

namespace Sep2.Iec61850;

/// <summary>Reads one MMXU, by report and by polling.</summary>
internal sealed class Meter(
    IedClient client,
    List<Meter.Point> points,
    List<ObjectName> blocks,
    Dictionary<ObjectName, MmsType> memberTypes
)
{
    public static async Task<Meter> OpenAsync(
        IedClient client,
        IedModel model,
        ObjectName mmxu,
        CancellationToken cancel
    )
    {
        var points = new List<Point>();
        foreach (
            var point in MmxuPoint
                .All.Where(point => model.Has(mmxu / "MX" / point.Path))
                .DistinctBy(point => (point.Measurand, point.Phase))
        )
        {
            var name = mmxu / "MX" / point.Path;
            if (await ScaledValue.FindAsync(client, model, name, point.Magnitude, [], cancel) is { } value)
            {
                points.Add(new(point, name, model.TypeOf(name)!, value));
            }
        }

        // Only a member with a whole point has its value, quality and time of one moment.
        var types = new Dictionary<ObjectName, MmsType>();
        foreach (var point in points)
        {
            for (
                var name = point.Name;
                name.Item.Contains('$') && model.TypeOf(name) is { IsPieced: false } type;
                name = name.Parent
            )
            {
                types[name] = type;
            }
        }

        var coverage = model
            .DataSets.DistinctBy(dataSet => dataSet.Name)
            .ToDictionary(
                dataSet => dataSet.Name,
                dataSet =>
                    points.Count(point =>
                        dataSet.Members.Any(member => types.ContainsKey(member) && member.Contains(point.Name))
                    )
            );
        var all = coverage.Values.Any(count => count > 0) ? model.ReportControls.ToList() : [];
        var useful =
            from block in all.Zip(await client.ReadAsync(all.Select(block => block / "DatSet"), cancel))
            let count = ObjectName.TryParse(block.Second.Text, out var dataSet)
                ? coverage.GetValueOrDefault(dataSet)
                : 0
            where count > 0
            orderby count descending, block.First.Constraint != "BR"
            select block.First;
        return new(client, points, [.. useful], types);
    }

    public Task<List<Measurement>> PollAsync(CancellationToken cancel) => PollAsync(points, cancel);

    public async IAsyncEnumerable<MeasurementBatch> WatchAsync(
        TimeSpan period,
        ReportPosition? resume,
        [EnumeratorCancellation] CancellationToken cancel
    )
    {
        var (subscription, block) = await SubscribeAsync(period, resume, cancel);
        await using var owned = subscription;
        using var timer = new PeriodicTimer(period, client.Clock);
        var members = subscription?.DataSet.Members.Where(memberTypes.ContainsKey).ToList() ?? [];
        var heard = points.Where(point => members.Any(member => member.Contains(point.Name))).ToHashSet();
        var (inBacklog, started) = (subscription is not null && block.Constraint == "BR", client.Clock.GetTimestamp());
        var tick = Task.FromResult(true);
        Task<Report>? report = null;
        while (true)
        {
            report ??= subscription is null ? null : NextAsync(subscription, cancel);
            await (report is null ? tick : (Task)Task.WhenAny(report, tick));
            MeasurementBatch batch;
            if (report is { IsCompleted: true })
            {
                var arrived = await report;
                inBacklog &=
                    client.Clock.GetElapsedTime(started) < period
                    && !arrived.Entries.Any(entry => entry.Reason.HasFlag(Triggers.GeneralInterrogation));

                // A buffered value without a time would pass for a fresh one.
                var found = arrived
                    .Entries.SelectMany(Unpack)
                    .Where(pair => !inBacklog || pair.Measurement.Time is not null)
                    .ToList();
                heard.UnionWith(found.Select(pair => pair.Point));
                batch = new(
                    [.. found.Select(pair => pair.Measurement)],
                    arrived.EntryId is { } id ? new(block.ToString(), id) : null,
                    arrived.Overflowed
                );
                report = null;
            }
            else
            {
                await tick;
                batch = new(await PollAsync([.. points.Except(heard)], cancel));
                heard.Clear();
                tick = timer.WaitForNextTickAsync(cancel).AsTask();
            }

            if (batch.Measurements.Count > 0 || batch.Overflowed)
            {
                yield return batch;
            }
        }
    }

    private static async Task<Report> NextAsync(ReportSubscription subscription, CancellationToken cancel)
    {
        // Unlike ReadAsync, this throws the cause itself.
        await subscription.Reports.WaitToReadAsync(cancel);
        return await subscription.Reports.ReadAsync(cancel);
    }

    private async Task<(ReportSubscription?, ObjectName)> SubscribeAsync(
        TimeSpan period,
        ReportPosition? resume,
        CancellationToken cancel
    )
    {
        foreach (var block in blocks.OrderBy(block => block.ToString() != resume?.Block))
        {
            try
            {
                return (
                    await client.SubscribeAsync(
                        block,
                        period,
                        block.ToString() == resume?.Block ? resume.EntryId : null,
                        cancel
                    ),
                    block
                );
            }
            catch (RefusedException)
            {
                // Another client has this one.
            }
        }

        return default;
    }

    private async Task<List<Measurement>> PollAsync(List<Point> due, CancellationToken cancel) =>
        [
            .. due.Zip(await client.ReadAsync(due.Select(point => point.Name), cancel), (point, value) =>
                point.Read(value)
            ),
        ];

    private IEnumerable<(Point Point, Measurement Measurement)> Unpack(ReportEntry entry) =>
        memberTypes.TryGetValue(entry.Name, out var type)
            ? points
                .Where(point => entry.Name.Contains(point.Name))
                .Select(point =>
                    (
                        point,
                        point.Read(
                            type.Pick(entry.Value, point.Name.Item[entry.Name.Item.Length..]) ?? MmsValue.Structure()
                        )
                    )
                )
            : [];

    internal sealed record Point(MmxuPoint Place, ObjectName Name, MmsType Type, ScaledValue Value)
    {
        public Measurement Read(MmsValue value)
        {
            var number = Value.Decode(Type.Pick(value, Value.Path));
            var time = Type.Pick(value, "t") is { IsReliableTime: true } stamp ? stamp.Time : null;
            return new(
                Place.Measurand,
                Place.Phase,
                number ?? double.NaN,
                number is null ? MeasuredQuality.Invalid : Qualities.Decode(Type.Pick(value, "q")),
                time
            );
        }
    }
}
