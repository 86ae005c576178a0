using System.Diagnostics;

namespace Sep2Server.Tests.Precedence.Proof;

/// <summary>Random histories against the real stacks of all four protocols. See "The proof of precedence" in docs/internals/testing.md.</summary>
public sealed class PrecedenceProofTests(ITestOutputHelper output)
{
    private const int QuickSample = 60;
    private const int SequencesPerServer = 100;
    private const int SequencesPerRestart = 20;

    /// <summary>Each action with how often it is drawn. A change here gives every seed another history.</summary>
    private static readonly (int Weight, Func<Sequence, Task> Run)[] WeightedActions =
    [
        (12, ControlActions.OrdinaryAsync),
        (4, ControlActions.BindingAsync),
        (4, ControlActions.CancelAsync),
        (2, ControlActions.GroupDefaultAsync),
        (1, ControlActions.DeviceDefaultAsync),
        (2, FleetActions.MoveGroupAsync),
        (2, FleetActions.JoinOrLeaveAsync),
        (1, FleetActions.ChangeMinimumAsync),
        (1, FleetActions.ChangeRatingsAsync),
        (6, DispatchActions.StationOrderAsync),
        (1, DispatchActions.StationReleaseAsync),
        (3, RevisionActions.ScheduleAsync),
        (5, RevisionActions.EnvelopeAsync),
        (1, DispatchActions.CancelScheduleAsync),
        (9, TimeActions.PassAsync),
        (1, TimeActions.CutLinkAsync),
    ];

    private static readonly Func<Sequence, Task>[] Actions =
    [
        .. WeightedActions.SelectMany(action => Enumerable.Repeat(action.Run, action.Weight)),
    ];

    [Fact]
    public async Task Every_plant_is_at_the_watts_that_the_model_gives()
    {
        var first = ProofSettings.Number("SEP2_PROOF_FIRST_SEED") ?? 1;
        var count = ProofSettings.Number("SEP2_PROOF_SEQUENCES") ?? QuickSample;
        var mostFailures = ProofSettings.Number("SEP2_PROOF_FAILURES") ?? 1;
        var (seeds, failures, watch) = (
            new Queue<int>(Enumerable.Range(first, count)),
            new List<string>(),
            Stopwatch.StartNew()
        );
        while (seeds.Count > 0 && failures.Count < mostFailures)
        {
            if (await RunOnNewServerAsync(seeds) is { } failure)
            {
                failures.Add(failure);
            }
        }

        output.WriteLine(
            $"{count - seeds.Count} sequences in {watch.Elapsed.TotalSeconds:F1} s, of which {failures.Count} failed"
        );
        Assert.True(failures.Count == 0, string.Join("\n\n", failures));
    }

    /// <returns>The report of the first sequence that fails, or null.</returns>
    private static async Task<string?> RunOnNewServerAsync(Queue<int> seeds)
    {
        await using var server = await ProofServer.StartAsync();
        for (var done = 0; done < SequencesPerServer && seeds.TryDequeue(out var seed); done++)
        {
            await using var run = new Sequence(seed, server);
            try
            {
                await RunAsync(run, restarts: seed % SequencesPerRestart == 0);
            }
            catch (Exception failure)
            {
                var cause = failure is Xunit.Sdk.XunitException ? failure.Message : $"{failure}";
                return $"Seed {seed} fails. {cause}\n{run.History}";
            }
        }

        return null;
    }

    private static async Task RunAsync(Sequence run, bool restarts)
    {
        await SequenceSetup.BeginAsync(run);
        await run.CheckAsync(pollPercent: 100);
        var (steps, pollPercent) = (run.Dice.Between(8, 14), run.Dice.Pick(10, 30, 70));
        var restartStep = restarts ? run.Dice.Between(4, steps - 1) : -1;
        for (var step = 0; step < steps; step++)
        {
            await (step == restartStep ? TimeActions.RestartAsync(run) : run.Dice.Pick(Actions)(run));
            await run.CheckAsync(pollPercent);
        }

        await TimeActions.BringBackAsync(run);
        await run.CheckAsync(pollPercent: 100);
        await TimeActions.PassAsync(run);
        await run.CheckAsync(pollPercent: 0);
        await SequenceSetup.EndAsync(run);
    }
}
