namespace Sep2Server.Tests.Precedence.Proof;

/// <summary>Lets a test wait for a condition that other threads bring about.</summary>
internal sealed class Signal
{
    private static readonly TimeSpan Patience = TimeSpan.FromSeconds(
        ProofSettings.Number("SEP2_PROOF_PATIENCE_SECONDS") ?? Api.Patience.TotalSeconds
    );

    private TaskCompletionSource _next = new(TaskCreationOptions.RunContinuationsAsynchronously);

    public void Raise() =>
        Interlocked.Exchange(ref _next, new(TaskCreationOptions.RunContinuationsAsynchronously)).SetResult();

    /// <returns>False if the condition has not come true in time.</returns>
    public async Task<bool> UntilAsync(Func<bool> condition)
    {
        while (true)
        {
            var raised = Volatile.Read(ref _next).Task;
            if (condition())
            {
                return true;
            }

            await raised.WaitAsync(Patience).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
            if (!raised.IsCompleted)
            {
                return condition();
            }
        }
    }
}
