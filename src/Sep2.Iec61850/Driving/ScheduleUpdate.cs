namespace Sep2.Iec61850;

/// <summary>One pass that brings a group's schedules in line with a plan: which to write, and which to disable.</summary>
internal sealed class ScheduleUpdate(
    List<RemoteSchedule> nodes,
    ScheduleStatus[] statuses,
    SchedulePlan plan,
    DateTimeOffset now
)
{
    // How far the device's clock may lag without causing a gap.
    private static readonly TimeSpan ClockTolerance = TimeSpan.FromSeconds(30);

    private readonly Dictionary<PlantSchedule, bool> _agreement = [];

    public ScheduleStatus[] Statuses => statuses;

    public SchedulePlan Plan => plan;

    public bool Interrupted { get; private set; }

    public List<PlantSchedule> Held => [.. Slots.Where(IsTrue).Select(slot => statuses[slot].Content!)];

    public DateTimeOffset? RenewAt
    {
        get
        {
            if (Slots.Any(IsStale))
            {
                return now.AddSeconds(1);
            }

            // A schedule is free once the device too has seen it end, and its successor must not have run out by then.
            var ends = Held.Select(SchedulePlan.EndOf).Order().ToList();
            return plan.FirstGap(Held) is not { } gap ? null
                : gap > now + SchedulePlan.Lookahead ? gap - (SchedulePlan.Lookahead / 2)
                : ends is [var first, var second, ..] ? first + new[] { ClockTolerance, (second - first) / 2 }.Min()
                : ends.FirstOrDefault(now + ClockTolerance);
        }
    }

    private IEnumerable<int> Slots => Enumerable.Range(0, nodes.Count);

    // Our clock says that a part has begun and the device's does not yet, so what runs must go on for now.
    private bool IsStarting =>
        Slots.Any(slot =>
            IsTrue(slot)
            && statuses[slot].State == ScheduleState.Ready
            && now - SchedulePlan.StartOf(statuses[slot].Content!) is var late
            && late >= TimeSpan.Zero
            && late < ClockTolerance
        );

    public async Task FillAsync(Func<CancellationToken, Task> checkFitness, CancellationToken cancel)
    {
        // A part that its schedule cannot hold exactly would be cut again and again, so the rounds are counted.
        for (
            var round = 0;
            round < 2 * nodes.Count && plan.FirstGap(Held) is { } gap && gap <= now + SchedulePlan.Lookahead;
            round++
        )
        {
            if (gap > plan.Now)
            {
                await DisableStaleAsync(cancel);
            }

            if ((SlotFor(gap) ?? SlotToExtend(gap)) is not { } slot)
            {
                return;
            }

            await checkFitness(cancel);
            var from = EndsAt(slot, gap) ? SchedulePlan.StartOf(statuses[slot].Content!) : gap;
            Interrupted |= statuses[slot].State == ScheduleState.Running;
            statuses[slot] = statuses[slot] with { Content = null };
            statuses[slot] = await nodes[slot].EnableAsync(plan.Cut(from, nodes[slot].Capacity, Held), cancel);
        }
    }

    public async Task DisableStaleAsync(CancellationToken cancel)
    {
        foreach (
            var slot in Slots.Where(slot =>
                IsStale(slot) && !(statuses[slot].State == ScheduleState.Running && IsStarting)
            )
        )
        {
            await nodes[slot].DisableAsync(cancel);
            statuses[slot] = new(nodes[slot].Name, ScheduleState.NotReady, null);
        }
    }

    private bool IsTrue(int slot) =>
        statuses[slot].Content is { } content
        && content.Priority == (nodes[slot].Priority ?? 0)
        && (_agreement.TryGetValue(content, out var agrees) ? agrees : _agreement[content] = plan.Agrees(content));

    private bool IsStale(int slot) => statuses[slot].State >= ScheduleState.Ready && !IsTrue(slot);

    private bool EndsAt(int slot, DateTimeOffset time) =>
        IsTrue(slot) && SchedulePlan.EndOf(statuses[slot].Content!) == time;

    // A timeline that grows at its end would leave one short part after the running one, and the device with little
    // to go on in an outage. Such a part is written again each time that it can be twice as long.
    private int? SlotToExtend(DateTimeOffset gap)
    {
        foreach (var slot in Slots.Where(slot => EndsAt(slot, gap)))
        {
            var part = statuses[slot].Content!;
            var start = SchedulePlan.StartOf(part);
            if (
                start > now + ClockTolerance
                && plan.Cut(start, nodes[slot].Capacity, Held).Duration >= 2 * part.Duration
            )
            {
                return slot;
            }
        }

        return null;
    }

    // An idle one; else the one that is needed last; else, for what is due now, the running one.
    private int? SlotFor(DateTimeOffset gap) =>
        Slots
            .Where(slot => !IsTrue(slot) && statuses[slot].State != ScheduleState.Running)
            .Concat(
                Slots
                    .Where(slot => IsTrue(slot) && SchedulePlan.StartOf(statuses[slot].Content!) > gap)
                    .OrderByDescending(slot => SchedulePlan.StartOf(statuses[slot].Content!))
            )
            .Concat(Slots.Where(slot => gap == plan.Now && IsStale(slot)))
            .Cast<int?>()
            .FirstOrDefault();
}
