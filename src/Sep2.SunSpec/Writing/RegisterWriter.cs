namespace Sep2.SunSpec;

/// <summary>Writes one unit's registers with function 16 or function 6, and remembers which of them it takes.</summary>
internal sealed class RegisterWriter(ModbusClient client, byte unit, bool prefersSingle)
{
    private bool _prefersSingle = prefersSingle;

    /// <param name="run">Points that follow one another.</param>
    public async Task WriteAsync(IReadOnlyList<WriteStep> run, CancellationToken cancel)
    {
        // Half of a number must never be in force, so function 6 is only for points of one register.
        var hasChoice = run.All(step => step.Words.Length == 1);
        try
        {
            await WriteAsync(run, hasChoice && _prefersSingle, cancel).ConfigureAwait(false);
        }
        catch (ModbusException refusal)
            when (hasChoice && refusal.Code is ExceptionCode.IllegalFunction or ExceptionCode.IllegalAddress)
        {
            await WriteAsync(run, !_prefersSingle, cancel).ConfigureAwait(false);
            _prefersSingle = !_prefersSingle;
        }
    }

    private async Task WriteAsync(IReadOnlyList<WriteStep> run, bool singly, CancellationToken cancel)
    {
        if (!singly)
        {
            await client
                .WriteAsync(unit, run[0].Address, [.. run.SelectMany(step => step.Words)], cancel)
                .ConfigureAwait(false);
            return;
        }

        foreach (var step in run)
        {
            await client.WriteSingleAsync(unit, step.Address, step.Words[0], cancel).ConfigureAwait(false);
        }
    }
}
