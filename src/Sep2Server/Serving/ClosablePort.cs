using System.Net;
using Microsoft.AspNetCore.Connections;

namespace Sep2Server.Serving;

/// <summary>A listener whose socket can be closed and bound again. To Kestrel the time between is a time without callers.</summary>
internal sealed class ClosablePort(IConnectionListenerFactory sockets, IConnectionListener first) : IConnectionListener
{
    private readonly SemaphoreSlim _turn = new(1);
    private volatile IConnectionListener _listener = first;

    // A listener owns the buffers of its connections, so the one before is kept while those end.
    private IConnectionListener? _former;

    // It is complete except while the port is closed.
    private volatile Task _opened = Task.CompletedTask;
    private TaskCompletionSource? _closure;
    private volatile bool _isUnbound;

    public EndPoint EndPoint { get; } = first.EndPoint;

    public async ValueTask<ConnectionContext?> AcceptAsync(CancellationToken cancellationToken = default)
    {
        while (!_isUnbound)
        {
            await _opened.WaitAsync(cancellationToken);
            if (await _listener.AcceptAsync(cancellationToken) is { } connection)
            {
                return connection;
            }
        }

        return null;
    }

    public Task CloseAsync() =>
        InTurnAsync(async () =>
        {
            if (!_isUnbound && _opened.IsCompleted)
            {
                _closure = new(TaskCreationOptions.RunContinuationsAsynchronously);
                _opened = _closure.Task;
                await _listener.UnbindAsync();
            }
        });

    /// <exception cref="Commands.CommandException">Another program has taken the port meanwhile.</exception>
    public Task OpenAsync() =>
        InTurnAsync(async () =>
        {
            if (!_opened.IsCompleted)
            {
                var bound = await sockets.BindAsync(EndPoint);
                await DisposeFormerAsync();
                (_former, _listener) = (_listener, bound);
                _closure!.SetResult();
            }
        });

    public async ValueTask UnbindAsync(CancellationToken cancellationToken = default) =>
        await InTurnAsync(async () =>
        {
            _isUnbound = true;
            await _listener.UnbindAsync(cancellationToken);
            _closure?.TrySetResult();
        });

    public async ValueTask DisposeAsync()
    {
        await UnbindAsync();
        await DisposeFormerAsync();
        await _listener.DisposeAsync();
    }

    private ValueTask DisposeFormerAsync() => Interlocked.Exchange(ref _former, null)?.DisposeAsync() ?? default;

    private async Task InTurnAsync(Func<Task> change)
    {
        await _turn.WaitAsync();
        try
        {
            await change();
        }
        finally
        {
            _turn.Release();
        }
    }
}
