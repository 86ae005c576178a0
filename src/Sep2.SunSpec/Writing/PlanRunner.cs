namespace Sep2.SunSpec;

/// <summary>
/// Carries out a plan, reading each write back before the next, and stops at the first that does not hold.
/// Many devices keep their settings in flash, so it writes only what differs.
/// </summary>
internal sealed class PlanRunner(ModbusClient client, byte unit, TimeSpan settleTime, IReadOnlyList<Quirk> quirks)
{
    private static readonly TimeSpan PollInterval = TimeSpan.FromMilliseconds(200);

    private readonly RegisterWriter _writer = new(
        client,
        unit,
        quirks.Any(quirk => quirk.WritesSingleRegisters == true)
    );
    private readonly bool _enableIsWrittenOnce = quirks.Any(quirk => quirk.EnableIsWrittenOnce == true);
    private readonly bool _enableAppliesValues = quirks.Any(quirk => quirk.EnableAppliesValues == true);

    /// <summary>What was last written to the points that cannot be read back, by their address.</summary>
    private readonly Dictionary<int, ushort[]> _writeOnly = [];

    /// <summary>
    /// The enables that are known to have been written after their values, by their address. An earlier connection may
    /// have ended between the two.
    /// </summary>
    private readonly HashSet<int> _appliedEnables = [];

    public async Task<WriteResult> RunAsync(WritePlan plan, CancellationToken cancel)
    {
        if (plan.Fault is not null)
        {
            return new(WriteOutcome.Rejected, Reason: plan.Fault);
        }

        foreach (var run in Runs(await DueStepsAsync(plan, cancel).ConfigureAwait(false)))
        {
            if (await CarryOutAsync(run, cancel).ConfigureAwait(false) is { } refusal)
            {
                return refusal;
            }
        }

        return plan.Steps.LastOrDefault(step => _writeOnly.ContainsKey(step.Address)) is { } unseen
            ? new(WriteOutcome.Unverified, plan.Reverts, $"{unseen.Name} cannot be read back.")
            : new(WriteOutcome.Confirmed, plan.Reverts);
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
                || !(IsSetting(first) ? IsSetting(step) : first.Kind == step.Kind)
                || step.Address + step.Words.Length - first.Address > Frame.MaxWrite
            )
            {
                runs.Add([]);
            }

            runs[^1].Add(step);
        }

        return runs;
    }

    private static WriteResult Rejected(string reason) => new(WriteOutcome.Rejected, Reason: reason);

    private static bool IsSetting(WriteStep step) => step.Kind is StepKind.Value or StepKind.Enable;

    private static bool IsWriteOnly(WriteStep step, ushort[]? held) =>
        held is null || (step.Absent is not null && held.SequenceEqual(step.Absent));

    private static string Hex(ushort[] words) => "0x" + Convert.ToHexString(Frame.Octets(words));

    private async Task<List<WriteStep>> DueStepsAsync(WritePlan plan, CancellationToken cancel)
    {
        List<WriteStep> due = [];
        foreach (var step in plan.Steps)
        {
            var isDueAnyway = step.Kind switch
            {
                StepKind.Value => plan.RewritesAll,
                StepKind.Enable when _enableAppliesValues => plan.RewritesAll
                    || due.Count > 0
                    || !_appliedEnables.Contains(step.Address),
                StepKind.Enable => plan.RewritesAll && !_enableIsWrittenOnce,
                _ => true,
            };
            if (isDueAnyway || !await HoldsAsync(step, cancel).ConfigureAwait(false))
            {
                due.Add(step);
            }
        }

        _appliedEnables.ExceptWith(due.Where(step => step.Kind == StepKind.Enable).Select(step => step.Address));
        return due;
    }

    private async Task<bool> HoldsAsync(WriteStep step, CancellationToken cancel)
    {
        var held = step.Held ?? await TryReadAsync(step, cancel).ConfigureAwait(false);
        var known = IsWriteOnly(step, held) ? _writeOnly.GetValueOrDefault(step.Address) : held;
        return known is not null && known.SequenceEqual(step.Words);
    }

    /// <returns>Why the device does not hold the run, or null.</returns>
    private async Task<WriteResult?> CarryOutAsync(List<WriteStep> run, CancellationToken cancel)
    {
        string? doubt = null;
        run.ForEach(step => _writeOnly.Remove(step.Address));
        try
        {
            if (run[0].Kind != StepKind.Check)
            {
                await _writer.WriteAsync(run, cancel).ConfigureAwait(false);
            }
        }
        catch (ModbusException error)
            when (error.Fault is ModbusFault.Timeout or ModbusFault.BadReply || error.Code == ExceptionCode.Acknowledge)
        {
            // The write may have been carried out all the same, which only reading it back can show.
            doubt = $"{run[0].Name}: {error.Message}";
        }
        catch (ModbusException error) when (error.IsRefusalByUnit)
        {
            return Rejected($"{run[0].Name}: {error.Message}") with { IsBusy = error.Code == ExceptionCode.DeviceBusy };
        }

        foreach (var step in run.Where(step => step.Kind != StepKind.Trigger))
        {
            var held = await ReadBackAsync(step, cancel).ConfigureAwait(false);
            if (doubt is null && IsWriteOnly(step, held))
            {
                _writeOnly[step.Address] = step.Words;
            }
            else if (held is null || !held.SequenceEqual(step.Words))
            {
                return Rejected(doubt ?? $"{step.Name} reads back as {Hex(held!)} instead of {Hex(step.Words)}.");
            }

            if (step.Kind == StepKind.Enable && _enableAppliesValues)
            {
                // An enable that was on already reads back the same, whether or not the write has arrived.
                if (doubt is not null && step.Held?.SequenceEqual(step.Words) == true)
                {
                    return Rejected(doubt) with { IsBusy = true };
                }

                _appliedEnables.Add(step.Address);
            }
        }

        return null;
    }

    private async Task<ushort[]?> ReadBackAsync(WriteStep step, CancellationToken cancel)
    {
        var start = client.Clock.GetTimestamp();
        while (true)
        {
            var held = await TryReadAsync(step, cancel).ConfigureAwait(false);
            if (
                IsWriteOnly(step, held)
                || held!.SequenceEqual(step.Words)
                || client.Clock.GetElapsedTime(start) >= settleTime
            )
            {
                return held;
            }

            await Task.Delay(PollInterval, client.Clock, cancel).ConfigureAwait(false);
        }
    }

    /// <summary>Null if the device does not let the registers be read.</summary>
    private Task<ushort[]?> TryReadAsync(WriteStep step, CancellationToken cancel) =>
        client.TryReadAsync(unit, step.Address, step.Words.Length, cancel);
}
