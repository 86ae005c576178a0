using Microsoft.Extensions.Logging;
using Sep2.Tunnel;

namespace Sep2.Field;

/// <summary>One recurring exchange with the server. It fails and backs off by itself, so that no other waits for it.</summary>
/// <param name="work">Returns how soon to run again.</param>
internal sealed class Job(string name, Func<CancellationToken, Task<TimeSpan>> work, TimeProvider clock, ILogger log)
{
    private readonly Backoff _backoff = Backoff.InTheField();
    private long _since;
    private TimeSpan _pause;
    private TimeSpan _rate = TimeSpan.MaxValue;
    private int _asked = 1;
    private string? _failure;

    public bool IsFailing => _failure is not null;

    public bool HasWorked => _rate != TimeSpan.MaxValue;

    public TimeSpan DueIn => _asked > 0 && !IsFailing ? TimeSpan.Zero : _pause - clock.GetElapsedTime(_since);

    /// <summary>Makes it due now, unless it is backing off. Any thread may ask.</summary>
    public void Ask() => Interlocked.Exchange(ref _asked, 1);

    /// <returns>Why it failed, or null.</returns>
    /// <exception cref="ClientException">The PIN is wrong.</exception>
    public async Task<ClientException?> RunAsync(CancellationToken cancel)
    {
        Interlocked.Exchange(ref _asked, 0);
        _since = clock.GetTimestamp();
        try
        {
            _pause = _rate = await work(cancel);
            _backoff.Reset();
            if (Interlocked.Exchange(ref _failure, null) is not null)
            {
                log.JobRecovered(name);
            }

            return null;
        }
        catch (ClientException e) when (e.Trouble != Trouble.Pin)
        {
            _since = clock.GetTimestamp();
            _pause = new[] { _backoff.Next(), _rate }.Min();
            if (_failure != e.Message)
            {
                _failure = e.Message;
                log.JobFailed(name, e.Message);
            }

            return e;
        }
    }
}
