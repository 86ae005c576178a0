namespace Sep2.Fleet;

/// <summary>The readings that start in one interval. For a group, each member's mean is summed.</summary>
/// <param name="Mean">Absent where there is no usable reading.</param>
/// <param name="Count">The usable readings; for a group, the members that have any.</param>
public sealed record Aggregate(DateTimeOffset Time, double? Mean, double? Min, double? Max, int Count, Quality Quality);

public sealed class Aggregates(ReadingQueries readings, GroupMembers members, KeptHistory history)
{
    /// <summary>One for each of <paramref name="count"/> steps, so that a gap shows.</summary>
    public async Task<Aggregate[]> OfAsync(
        Key device,
        SeriesChoice choice,
        DateTimeOffset start,
        TimeSpan step,
        int count
    )
    {
        var sums = new (double Sum, double? Min, double? Max, int Count, Quality Worst)[count];
        await foreach (
            var (_, _, reading) in readings.ReadAllAsync(device, choice, new(start, start.AddTicks(step.Ticks * count)))
        )
        {
            var index = (reading.Time - start).Ticks / step.Ticks;
            var (sum, min, max, usable, worst) = sums[index];
            sums[index] = reading is { UsableValue: { } value, Quality: var quality }
                ? (
                    sum + value,
                    Math.Min(min ?? value, value),
                    Math.Max(max ?? value, value),
                    usable + 1,
                    Worse(worst, quality)
                )
                : sums[index] with
                {
                    Worst = Quality.Questionable,
                };
        }

        return
        [
            .. sums.Select(
                (sum, index) =>
                    sum.Count == 0
                        ? new Aggregate(start.AddTicks(step.Ticks * index), null, null, null, 0, Quality.Bad)
                        : new Aggregate(
                            start.AddTicks(step.Ticks * index),
                            sum.Sum / sum.Count,
                            sum.Min,
                            sum.Max,
                            sum.Count,
                            sum.Worst
                        )
            ),
        ];
    }

    /// <summary>A sum that lacks a member is questionable.</summary>
    public async Task<Aggregate[]> OfGroupAsync(
        Key group,
        SeriesChoice choice,
        DateTimeOffset start,
        TimeSpan step,
        int count,
        CancellationToken cancel
    )
    {
        // A history holds one interval's readings in memory, and knows only the series that totals draw on.
        if (
            step > TimeSpan.FromDays(1)
            || (choice != new SeriesChoice(Quantity.W) && choice != new SeriesChoice(Quantity.Var))
        )
        {
            return await SumAsync(group, choice, start, step, count, cancel);
        }

        List<DateTimeOffset> ends = [.. Enumerable.Range(1, count).Select(index => start.AddTicks(step.Ticks * index))];
        var sums = await history.OfAsync(group, new(step.Ticks), ends, cancel);
        return
        [
            .. from totals in sums
            let total = choice.Quantity == Quantity.W ? totals.W : totals.Var
            select new Aggregate(totals.Time - step, total.Value, null, null, total.Fresh, total.Quality),
        ];
    }

    private async Task<Aggregate[]> SumAsync(
        Key group,
        SeriesChoice choice,
        DateTimeOffset start,
        TimeSpan step,
        int count,
        CancellationToken cancel
    )
    {
        var totals = Enumerable
            .Range(0, count)
            .Select(index => new Aggregate(start.AddTicks(step.Ticks * index), null, null, null, 0, Quality.Good))
            .ToArray();
        foreach (var member in members.Of(group))
        {
            cancel.ThrowIfCancellationRequested();
            foreach (var (index, own) in (await OfAsync(member.Key, choice, start, step, count)).Index())
            {
                var total = totals[index];
                totals[index] = own.Mean is { } mean
                    ? total with
                    {
                        Mean = (total.Mean ?? 0) + mean,
                        Count = total.Count + 1,
                        Quality = Worse(total.Quality, own.Quality),
                    }
                    : total with
                    {
                        Quality = Quality.Questionable,
                    };
            }
        }

        return Array.ConvertAll(totals, total => total.Count == 0 ? total with { Quality = Quality.Bad } : total);
    }

    private static Quality Worse(Quality one, Quality other) => one > other ? one : other;
}
