using System.Threading.Channels;
using Microsoft.Extensions.Logging;

namespace Sep2.Tunnel.Tests;

/// <summary>Collects log lines, and lets a test wait for one instead of sleeping.</summary>
internal sealed class TestLog : ILoggerProvider, ILogger
{
    private readonly Channel<string> _unread = Channel.CreateUnbounded<string>();
    private readonly List<string> _passed = [];

    /// <summary>Takes the first line that contains <paramref name="text"/>.</summary>
    public async Task<string> WaitFor(string text)
    {
        using var patience = new CancellationTokenSource(TimeSpan.FromSeconds(30));
        while (!_passed.Exists(line => line.Contains(text, StringComparison.Ordinal)))
        {
            try
            {
                _passed.Add(await _unread.Reader.ReadAsync(patience.Token));
            }
            catch (OperationCanceledException)
            {
                Assert.Fail($"No log line contains '{text}':\n{string.Join('\n', _passed)}");
            }
        }

        var found = _passed.First(line => line.Contains(text, StringComparison.Ordinal));
        _passed.Remove(found);
        return found;
    }

    public void Log<TState>(
        LogLevel logLevel,
        EventId eventId,
        TState state,
        Exception? exception,
        Func<TState, Exception?, string> formatter
    ) => _unread.Writer.TryWrite($"{logLevel} {formatter(state, exception)} {exception}");

    public bool IsEnabled(LogLevel logLevel) => true;

    public IDisposable? BeginScope<TState>(TState state)
        where TState : notnull => null;

    public ILogger CreateLogger(string categoryName) => this;

    public void Dispose() { }
}
