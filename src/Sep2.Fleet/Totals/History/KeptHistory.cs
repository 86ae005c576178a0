namespace Sep2.Fleet;

/// <summary>
/// A group's totals in the past. For a large group it stores the sums of blocks of members, and makes again only those that
/// are missing or out of date. So the stored sums decide how long an answer takes, and not what it says.
/// </summary>
public sealed class KeptHistory(
    RunningTotals running,
    PresentValues values,
    HistorySampler sampler,
    LateReadings late,
    SummaryFollower follower,
    IFleetStore store,
    FleetWriter writer,
    HistoryOptions options,
    TimeProvider clock
)
{
    // The default history and the console's charts reach a day back.
    private static readonly TimeSpan KeptUpFor = TimeSpan.FromDays(1);

    private long _keptUpTo;

    /// <summary>Stores the sums that the last day of each large group lacks. Older ones are made when they are asked for.</summary>
    public async Task KeepUpAsync(CancellationToken cancel)
    {
        var step = StoredUntil(follower.Position) / HistoryGrid.StepTicks;
        var least = step == _keptUpTo ? options.AlwaysKeptUpFromMembers : options.KeptFromMembers;
        foreach (var group in running.GroupsWithAtLeast(least))
        {
            var subject = await PrepareAsync(group, cancel);
            var times = new List<long>();
            for (
                var time = HistoryGrid.Ceiling((clock.GetUtcNow() - KeptUpFor).UtcTicks);
                time <= subject.StoredUntil;
                time += HistoryGrid.StepTicks
            )
            {
                times.Add(time);
            }

            foreach (var kind in HistoryKind.Kept)
            {
                await SumKeptAsync(subject, kind, [.. times.Where(kind.IsKeptAt)], cancel);
            }
        }

        _keptUpTo = step;
    }

    internal async Task<List<Totals>> OfAsync(
        Key group,
        HistoryKind kind,
        IReadOnlyList<DateTimeOffset> times,
        CancellationToken cancel
    )
    {
        var subject = await PrepareAsync(group, cancel);
        long[] ticks = [.. times.Select(time => time.UtcTicks)];
        var stored = Array.TrueForAll(ticks, kind.IsKeptAt) ? ticks.Count(time => time <= subject.StoredUntil) : 0;
        MeasuredSum[] sums =
        [
            .. await SumKeptAsync(subject, kind, ticks[..stored], cancel),
            .. await sampler.SumAsync(kind, subject.Members, ticks[stored..], cancel),
        ];
        return [.. times.Zip(sums, (time, sum) => subject.Rated.ToTotals(time, sum))];
    }

    private long StoredUntil(LogPosition position) =>
        (Times.Min(position.Time, clock.GetUtcNow()) - HistoryGrid.StoredAfter).UtcTicks;

    private async Task<Subject> PrepareAsync(Key group, CancellationToken cancel)
    {
        await follower.CatchUpAsync();
        var position = follower.Position;
        await running.LoadedSumOfAsync(group, cancel);

        var entries = running.MembersOf(group).ToArray();
        var keys = Array.ConvertAll(entries, entry => entry.Key.Bits);
        Array.Sort(keys, entries);
        var (members, rated) = (new HistoryMember[entries.Length], new RatedSum());
        for (var index = 0; index < entries.Length; index++)
        {
            members[index] = new(new(keys[index]), values.MemberOf(entries[index]));
            rated = rated.Plus(members[index].Member.Rated);
        }

        return new(
            group,
            members,
            rated,
            position,
            members.Length >= options.KeptFromMembers ? StoredUntil(position) : 0
        );
    }

    private async Task<List<MeasuredSum>> SumKeptAsync(
        Subject subject,
        HistoryKind kind,
        long[] times,
        CancellationToken cancel
    )
    {
        var sums = new List<MeasuredSum>();
        var reachTicks = subject.Members.Select(member => member.ReachTicks).DefaultIfEmpty().Max();
        foreach (var period in times.GroupBy(HistoryGrid.PeriodOf))
        {
            var marks = await late.InAsync(
                HistoryGrid.PeriodOf(HistoryGrid.StartOf(period.Key) - reachTicks),
                period.Key
            );
            var blocks = MemberBlock.Divide(subject.Members, period.Key, marks, options.BlockSize);
            sums.AddRange(await SumPeriodAsync(subject, kind, blocks, [.. period], cancel));
        }

        return sums;
    }

    private async Task<MeasuredSum[]> SumPeriodAsync(
        Subject subject,
        HistoryKind kind,
        IEnumerable<MemberBlock> blocks,
        long[] times,
        CancellationToken cancel
    )
    {
        var (period, position) = (HistoryGrid.PeriodOf(times[0]), subject.Position);
        var records = await store.ReadArchiveAsync(new(BlockSums.FolderOf(period, subject.Group, kind.Name)));
        var stored = records.Cast<BlockSums>().ToDictionary(record => record.Block);
        var (sums, steps) = (new MeasuredSum[times.Length], new MeasuredSum?[HistoryGrid.StepsInPeriod]);
        var output = new RecordBatches(writer);
        foreach (var block in blocks)
        {
            cancel.ThrowIfCancellationRequested();
            Array.Clear(steps);
            if (stored.TryGetValue(block.Name, out var record) && record.IsTrueOf(block, position))
            {
                record.DecodeInto(steps);
            }

            if (Array.FindAll(times, time => steps[HistoryGrid.StepOf(time)] is null) is [_, ..] missing)
            {
                foreach (var (time, sum) in missing.Zip(await sampler.SumAsync(kind, block.Members, missing, cancel)))
                {
                    steps[HistoryGrid.StepOf(time)] = sum;
                }

                record = new(
                    period,
                    subject.Group,
                    kind.Name,
                    block.Name,
                    block.Fingerprint,
                    position.Cursor.Batch,
                    BlockSums.Encode(steps)
                );
                await KeepAsync(output.AddAsync(record, record.Content.Length));
            }

            for (var index = 0; index < times.Length; index++)
            {
                sums[index].Add(steps[HistoryGrid.StepOf(times[index])]!.Value);
            }
        }

        await KeepAsync(output.FlushAsync());
        return sums;
    }

    private static async Task KeepAsync(Task write)
    {
        try
        {
            await write;
        }
        catch (StoreException)
        {
            // The answer is right without the write, and the store reports its own faults.
        }
    }

    /// <summary>A group at the start of one question.</summary>
    /// <param name="Members">In the order of their keys.</param>
    /// <param name="StoredUntil">Sums for later times are not stored, since readings for them may still come without being late.</param>
    private sealed record Subject(
        Key Group,
        HistoryMember[] Members,
        RatedSum Rated,
        LogPosition Position,
        long StoredUntil
    );
}
