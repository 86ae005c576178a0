using System.IO.Pipelines;

namespace Sep2.Dnp3;

/// <summary>One connection of an outstation. It takes the session's requests to the responder, one at a time.</summary>
internal sealed class ServedMaster
{
    private readonly Lock _gate;
    private readonly Association _association;
    private readonly OutstationSession _session;
    private readonly Responder _responder;

    // It lets the connection's end wait for a command that is under way.
    private TaskCompletionSource? _idle;
    private bool _isAnswering;

    public ServedMaster(
        IDuplexPipe pipe,
        Outstation outstation,
        Association association,
        IOutstationHandler handler,
        OutstationOptions options,
        TimeProvider clock
    )
    {
        var link = new LinkLayer(options.Link, isMaster: false, OutstationOptions.MaxFragmentSize);
        _gate = outstation.Gate;
        _association = association;
        _session = new(association, link, options);
        Connection = new(pipe, link, _session, _gate, StartAnswering, options.Link.Trace, clock);
        _responder = new(outstation, association, handler, options, () => Connection.Now, clock);
    }

    public Connection Connection { get; }

    /// <summary>Completes once the handler is no longer called. Call it after the connection has closed.</summary>
    public Task WaitUntilIdleAsync()
    {
        lock (_gate)
        {
            _idle = new(TaskCreationOptions.RunContinuationsAsynchronously);
            return _isAnswering ? _idle.Task : Task.CompletedTask;
        }
    }

    private void StartAnswering()
    {
        lock (_gate)
        {
            if (_isAnswering || !_session.HasRequest)
            {
                return;
            }

            _isAnswering = true;
        }

        _ = AnswerAsync();
    }

    private async Task AnswerAsync()
    {
        while (TryTake(out var request))
        {
            try
            {
                if (request is not null)
                {
                    var answer = await _responder.AnswerAsync(request).ConfigureAwait(false);
                    Respond(answer);
                }

                Connection.Turn();
            }
            catch (Exception failure)
            {
                Connection.Close(failure);
            }
        }
    }

    // Requests that still wait when the connection closes are dropped: the master may have sent newer ones on another.
    private bool TryTake(out Request? request)
    {
        lock (_gate)
        {
            _isAnswering = Connection.Reason is null && _session.HasRequest;
            request = _isAnswering ? _session.TakeRequest(Connection.Now) : null;
            _association.MayBeDead &= request is null;
            if (!_isAnswering)
            {
                _idle?.TrySetResult();
            }

            return _isAnswering;
        }
    }

    private void Respond(Answer answer)
    {
        lock (_gate)
        {
            // The events of a closed connection may belong to the master's next one by now.
            if (Connection.Reason is null)
            {
                _session.Respond(answer, Connection.Now);
            }
        }
    }
}
