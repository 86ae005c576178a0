using System.Text.Json;
using Sep2.Field;
using Sep2.Tunnel;

namespace Sep2Server.Commands;

/// <summary>Prints how a simulation is doing, a line at a time.</summary>
internal sealed class SimulationProgress(TextWriter output, bool json)
{
    private static readonly TimeSpan Period = TimeSpan.FromSeconds(5);

    /// <param name="then">The rest of the start.</param>
    /// <returns>False if it was stopped first.</returns>
    public async Task<bool> StartAsync(
        Simulation simulation,
        Func<CancellationToken, Task>? then,
        CancellationToken stop
    )
    {
        try
        {
            await PrintUntilAsync(simulation, simulation.StartAsync(stop));
            if (then is not null)
            {
                await then(stop);
            }

            return true;
        }
        catch (OperationCanceledException) when (stop.IsCancellationRequested)
        {
            return false;
        }
        catch (Exception e) when (e is SimulationException or TunnelException)
        {
            throw new CommandException(
                e is TunnelException
                    ? $"A simulated device {e.Message}. Choose another --port, or allow more open files."
                    : e.Message,
                e
            );
        }
    }

    public async Task WatchAsync(Simulation simulation, TimeSpan duration, CancellationToken stop)
    {
        await PrintUntilAsync(simulation, Task.Delay(duration, stop))
            .ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
        Print(simulation.Summarize());
    }

    private async Task PrintUntilAsync(Simulation simulation, Task end)
    {
        while (await Task.WhenAny(end, Task.Delay(Period, CancellationToken.None)) != end)
        {
            Print(simulation.Summarize());
        }

        await end;
    }

    private void Print(SimulationSummary summary) =>
        output.WriteLine(
            json
                ? JsonSerializer.Serialize(summary, JsonSerializerOptions.Web)
                : $"{TimeProvider.System.GetUtcNow():HH:mm:ss}Z  {(summary.Started < summary.Devices ? $"{summary.Started} started, " : "")}{summary.Online} of {summary.Devices} online, "
                    + $"{summary.Controlled} under control, {summary.W / 1000:0.0} kW, {summary.Var / 1000:0.0} kvar{(summary.MeanSocPct is { } soc ? $", batteries at {soc:0} %" : "")}"
        );
}
