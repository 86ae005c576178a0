namespace Sep2.SunSpec;

/// <summary>Carries out a plan, reading each write back before the next, and stops at the first that does not hold.</summary>
internal sealed class PlanRunner(ModbusClient client, byte unit, TimeSpan settleTime)
{
    private static readonly TimeSpan PollInterval = TimeSpan.FromMilliseconds(200);

    public async Task<WriteResult> RunAsync(WritePlan plan, CancellationToken cancel)
    {
        if (plan.Fault is not null)
        {
            return new(WriteOutcome.Rejected, Reason: plan.Fault);
        }

        var result = new WriteResult(WriteOutcome.Confirmed, plan.Reverts);
        foreach (var run in Runs(plan.Steps))
        {
            try
            {
                if (run[0].Kind != StepKind.Check)
                {
                    await client
                        .WriteAsync(unit, run[0].Address, [.. run.SelectMany(step => step.Words)], cancel)
                        .ConfigureAwait(false);
                }
            }
            catch (ModbusException error) when (error.IsAboutRequest)
            {
                return new(WriteOutcome.Rejected, Reason: $"{run[0].Name}: {error.Message}");
            }

            foreach (var step in run.Where(step => step.Kind != StepKind.Trigger))
            {
                var held = await ReadBackAsync(step, cancel).ConfigureAwait(false);
                if (IsWriteOnly(step, held))
                {
                    result = result with
                    {
                        Outcome = WriteOutcome.Unverified,
                        Reason = $"{step.Name} cannot be read back.",
                    };
                }
                else if (!held.SequenceEqual(step.Words))
                {
                    return new(
                        WriteOutcome.Rejected,
                        Reason: $"{step.Name} reads back as {Hex(held!)} instead of {Hex(step.Words)}."
                    );
                }
            }
        }

        return result;
    }

    // Neighbours go in one request, so that a power factor never meets the old excitation.
    private static List<List<WriteStep>> Runs(IEnumerable<WriteStep> steps)
    {
        List<List<WriteStep>> runs = [];
        foreach (var step in steps)
        {
            if (
                runs is not [.., [var first, ..] run]
                || run[^1].Address + run[^1].Words.Length != step.Address
                || first.Kind != step.Kind
                || step.Address + step.Words.Length - first.Address > Frame.MaxWrite
            )
            {
                runs.Add([]);
            }

            runs[^1].Add(step);
        }

        return runs;
    }

    private static bool IsWriteOnly(WriteStep step, ushort[]? held) =>
        held is null || (step.Absent is not null && held.SequenceEqual(step.Absent));

    private static string Hex(ushort[] words) => "0x" + Convert.ToHexString(Frame.Octets(words));

    /// <summary>Null if the device does not let the registers be read.</summary>
    private async Task<ushort[]?> ReadBackAsync(WriteStep step, CancellationToken cancel)
    {
        var start = client.Clock.GetTimestamp();
        try
        {
            while (true)
            {
                var held = await client.ReadAsync(unit, step.Address, step.Words.Length, cancel).ConfigureAwait(false);
                if (
                    held.SequenceEqual(step.Words)
                    || IsWriteOnly(step, held)
                    || client.Clock.GetElapsedTime(start) >= settleTime
                )
                {
                    return held;
                }

                await Task.Delay(PollInterval, client.Clock, cancel).ConfigureAwait(false);
            }
        }
        catch (ModbusException error) when (error.IsAboutRequest)
        {
            return null;
        }
    }
}
