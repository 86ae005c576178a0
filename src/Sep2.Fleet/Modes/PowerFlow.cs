namespace Sep2.Fleet;

/// <summary>A direction of real or reactive power, which a limit can bound.</summary>
public enum PowerFlow
{
    Injection,
    Draw,
    VarInjection,
    VarAbsorption,
}
