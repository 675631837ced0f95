// Controllers as people type them: the gains are the variables, and the loop runs for 50 steps.
export const controllers = {
  "PI, first-order plant": `
    var kp = 0.5 in [0, 10]
    var ki = 0.05 in [0, 2]
    let y[0] = 0; let s[0] = 0
    for t in 1..50
      let s[t] = s[t-1] + 1 - y[t-1]
      let u[t] = kp*(1 - y[t-1]) + ki*s[t]
      let y[t] = 0.9*y[t-1] + 0.1*u[t]
    end
    minimize sum((1 - y[t])^2 for t in 1..50)
    subject to
      y[t] <= 1.05 for t in 1..50
      u[t] <= 3 for t in 1..50`,
  "PI, second-order plant": `
    var kp = 0.5 in [0, 10]
    var ki = 0.1 in [0, 5]
    param dt = 0.1
    let y[0] = 0; let v[0] = 0; let s[0] = 0
    for t in 1..50
      let err[t] = 1 - y[t-1]
      let s[t] = s[t-1] + dt*err[t]
      let u[t] = kp*err[t] + ki*s[t]
      let v[t] = v[t-1] + dt*(u[t] - 2*v[t-1] - y[t-1])
      let y[t] = y[t-1] + dt*v[t]
    end
    minimize sum(err[t]^2 for t in 1..50)
    subject to
      y[t] <= 1.05 for t in 1..50
      abs(u[t]) <= 4 for t in 1..50`,
  "PID, resonant plant": `
    var kp = 1 in [0, 20]
    var ki = 0.2 in [0, 10]
    var kd = 0.5 in [0, 5]
    param dt = 0.2
    let y[0] = 0; let v[0] = 0; let s[0] = 0
    for t in 1..50
      let err[t] = 1 - y[t-1]
      let s[t] = s[t-1] + dt*err[t]
      let u[t] = kp*err[t] + ki*s[t] - kd*v[t-1]
      let v[t] = v[t-1] + dt*(u[t] - 0.8*v[t-1] - y[t-1])
      let y[t] = y[t-1] + dt*v[t-1]
    end
    minimize sum(err[t]^2 + 0.01*u[t]^2 for t in 1..50)
    subject to
      y[t] <= 1.1 for t in 1..50
      abs(u[t]) <= 5 for t in 1..50`,
  "PD, inverted pendulum": `
    var k1 = 12 in [0, 60]
    var k2 = 4 in [0, 20]
    param dt = 0.05
    let a[0] = 0.3; let w[0] = 0
    for t in 1..50
      let u[t] = -k1*a[t-1] - k2*w[t-1]
      let w[t] = w[t-1] + dt*(9.81*sin(a[t-1]) + u[t])
      let a[t] = a[t-1] + dt*w[t]
    end
    minimize sum(a[t]^2 + 0.001*u[t]^2 for t in 1..50)
    subject to
      abs(u[t]) <= 7 for t in 1..50
      a[t] >= -0.01 for t in 1..50`,
};
