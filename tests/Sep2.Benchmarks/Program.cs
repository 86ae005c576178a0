using Sep2.Benchmarks;
using Sep2.Benchmarks.State;

(string Name, Func<Task> Run)[] cases =
[
    ("fleet-polls-shared", OnBench(PollCases.SharedListAsync)),
    ("fleet-polls-own", OnBench(PollCases.OwnListsAsync)),
    ("fleet-polls-exi", OnBench(PollCases.ExiAsync)),
    ("fleet-polls-release", OnBench(PollCases.AgainstReleaseAsync)),
    ("fleet-handshakes-full", OnBench(PollCases.FullHandshakesAsync)),
    ("fleet-handshakes-first", OnBench(PollCases.FirstHandshakesAsync)),
    ("fleet-handshakes-resumed", OnBench(PollCases.ResumedHandshakesAsync)),
    ("fleet-control", OnBench(PollCases.ControlAsync)),
    ("fleet-backstop", OnBench(BackstopCase.RunAsync)),
    ("fleet-idle", OnBench(PollCases.IdleAsync)),
    ("fleet-overload-storm", OnBench(OverloadCases.StormAsync)),
    ("fleet-overload-noisy", OnBench(OverloadCases.NoisyAsync)),
    ("fleet-readings", OnBench(ReadingCases.RunAsync)),
    ("fleet-posts", OnBench(PostCases.AgainstPollsAsync)),
    ("fleet-overload-posts", OnBench(OverloadCases.PostsAsync)),
    ("fleet-scale", OnBench(ScaleCases.RunAsync)),
    ("dispatch-iec104", () => DispatchCases.Iec104Async(count: 1000)),
    ("dispatch-iec61850", () => DispatchCases.Iec61850Async(count: 1000)),
    ("envelopes", EnvelopeCases.RunAsync),
    ("prices", () => PriceCases.RunAsync(Sizes.Of("REVISIONS", 1000))),
    ("reservations", () => ReservationCases.RunAsync(Sizes.Of("REQUESTS", 10))),
    ("audit-search", () => AuditCases.SearchAsync(Sizes.Of("ENTRIES", 100_000))),
    ("alarm-wave", () => AuditCases.AlarmWaveAsync(Sizes.Of("SITES", 100_000))),
    ("console", () => ConsoleCase.RunAsync(Sizes.Of("SITES", 100_000))),
    ("company-list", () => CompanyCases.ListAsync(Sizes.Of("DEVICES", 1_000_000))),
    ("evidence-litedb", () => EvidenceCases.LiteDbAsync(Sizes.Of("SITES", 100_000))),
    ("evidence-postgres", () => EvidenceCases.PostgresAsync(Sizes.Of("SITES", 100_000))),
    ("shares-day", () => ShareCases.DayAsync(members: 10_000)),
    ("shares-set-points", () => ShareCases.SetPointsAsync(members: 1000, Sizes.Of("MINUTES", 60))),
    ("iec104-stream", () => Iec104Cases.StreamAsync(asdus: 50_000, objectsPerAsdu: 16)),
    ("iec104-stream-single", () => Iec104Cases.StreamAsync(asdus: 50_000, objectsPerAsdu: 1)),
    ("iec104-commands", () => Iec104Cases.CommandsAsync(count: 10_000)),
    ("iec104-switch-over", () => Iec104Cases.SwitchOverAsync(rounds: 21, events: 1000)),
    ("iec61850-reads", () => Iec61850Cases.ReadsAsync(count: 10_000)),
    ("iec61850-plants", () => Iec61850Cases.PlantsAsync(count: 1000, seconds: 10)),
    ("dnp3-events", () => Dnp3Cases.EventsAsync(Sizes.Of("EVENTS", 500_000), window: 1000)),
    ("dnp3-commands", () => Dnp3Cases.CommandsAsync(Sizes.Of("COMMANDS", 20_000))),
    ("dnp3-station", () => Dnp3Cases.StationAsync(Sizes.Of("ORDERS", 1000), members: 10)),
    ("notifications", () => NotificationCases.RunAsync(count: 10_000)),
    ("openadr-poll", () => OpenAdrCase.RunAsync(Sizes.Of("EVENTS", 1000))),
    ("orders-litedb", OrderWaitCases.LiteDbAsync),
    ("orders-postgres", OrderWaitCases.PostgresAsync),
    ("pki-batch", () => PkiCases.BatchAsync(count: 10_000)),
    ("second-node", PostCases.SecondNodeAsync),
    ("sites", () => SiteCases.RunAsync(Sizes.Of("SITES", 1_000_000))),
    ("state-costs", CostCase.RunAsync),
    ("state-litedb", StateCase.LiteDbAsync),
    ("state-postgres", StateCase.PostgresAsync),
    ("store-litedb", StoreCases.LiteDbAsync),
    ("store-postgres", StoreCases.PostgresAsync),
    ("totals-litedb", () => TotalCases.LiteDbAsync(Sizes.Of("SITES", 100_000))),
    ("totals-postgres", () => TotalCases.PostgresAsync(Sizes.Of("SITES", 100_000))),
    ("verdicts-posts", VerdictCases.PostsAsync),
    ("verdicts-counts", () => VerdictCases.CountsAsync(Sizes.Of("SITES", 100_000))),
    ("verdicts-backstop", () => DisobedienceCase.RunAsync(Sizes.Of("SIMULATED", 1000))),
    ("control-boxes", () => ControlBoxCase.RunAsync(Sizes.Of("TUNNELS", 10_000))),
    ("tunnels-forward", TunnelCases.ForwardAsync),
    ("tunnels-idle", () => TunnelCases.IdleAsync(Sizes.Of("TUNNELS", 10_000))),
    ("demo-start", () => SimulationCases.DemoAsync()),
    ("simulate-devices", () => SimulationCases.DevicesAsync(count: 10_000)),
    ("revisions", () => EnvelopeSoakCase.RunAsync(Sizes.Of("SITES", 1000), Sizes.Of("MINUTES", 30))),
    ("soak", () => SoakCase.RunAsync(Sizes.Of("MINUTES", 60))),
];

// Each argument chooses the cases whose names start with it.
if (
    args.FirstOrDefault(prefix => !cases.Any(item => item.Name.StartsWith(prefix, StringComparison.Ordinal))) is
    { } unknown
)
{
    Console.Error.WriteLine(
        $"No case starts with '{unknown}'. The cases are: {string.Join(", ", cases.Select(item => item.Name))}."
    );
    return 2;
}

// Threads that spin while they wait would take CPU from the server. The pool reads this once, when it is first used.
if (args.Length > 0 && args.All(prefix => prefix.StartsWith("state", StringComparison.Ordinal)))
{
    AppContext.SetData("System.Threading.ThreadPool.UnfairSemaphoreSpinLimit", "0");
}

try
{
    foreach (
        var (name, run) in cases.Where(item =>
            args.Length == 0 || args.Any(prefix => item.Name.StartsWith(prefix, StringComparison.Ordinal))
        )
    )
    {
        if (!name.StartsWith("fleet-", StringComparison.Ordinal))
        {
            Bench.DisposeShared();
        }

        Console.WriteLine(name);
        await run();
    }
}
finally
{
    Bench.DisposeShared();
}

return 0;

static Func<Task> OnBench(Func<Bench, Task> run) => async () => await run(await Bench.SharedAsync());
